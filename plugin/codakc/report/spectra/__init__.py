"""The reports of ``spectra``."""
