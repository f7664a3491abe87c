"""The class calibration and its file."""
