def write_report(out, calibration, fits):
    pass
