"""Measure and publish Mw(coda)."""
