"""Watch each station's coda level over the years, after Gusev (1995)."""
