"""Simulated earthquakes, written as the files that a network would have."""

SIMULATED_ID = "smi:local/simulated"
"""Simulated events' IDs begin like this, and the report marks them by it."""
