"""Fit a calibration to a network's own archive."""
