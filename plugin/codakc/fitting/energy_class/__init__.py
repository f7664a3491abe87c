"""Fit a class calibration. fit.py has the steps in order."""
