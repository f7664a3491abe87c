"""Station classes from files and databases."""
