"""Simulated earthquakes, written as the files that a network would have."""
