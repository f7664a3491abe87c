"""Results as text. Each writer takes events one at a time and keeps none."""
