"""A SeisComP installation as the archive of the command line."""
