"""The report of ``calibrate``."""
