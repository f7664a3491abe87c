"""The release number, for the package and the bridge."""

__version__ = "0.1.0"
