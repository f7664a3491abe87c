"""The spectral calibration and its file."""
