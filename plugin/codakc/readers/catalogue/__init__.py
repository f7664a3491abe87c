"""Earthquakes, picks and known moments."""
