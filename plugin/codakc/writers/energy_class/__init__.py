"""The output formats of ``measure``."""
