"""The seismology: NumPy arrays in, typed results out. Imports neither ObsPy nor SciPy."""
