"""The Python side of the SeisComP plugin. Imports neither ObsPy nor SciPy."""
