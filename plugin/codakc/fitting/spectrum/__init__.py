"""Fit a spectral calibration. fit.py has the steps in order."""
