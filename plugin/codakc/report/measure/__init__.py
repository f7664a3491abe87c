"""The report of ``measure``."""
