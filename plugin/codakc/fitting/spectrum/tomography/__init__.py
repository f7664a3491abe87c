"""Two-dimensional Q, from ratios between stations (Phillips et al. 2004)."""
