"""Calibrations: reference curves, zones, station terms and formulas, and their file."""
