"""Put the plugin into a SeisComP installation, check it, and take it out again."""
