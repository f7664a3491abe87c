"""How each scale reads the coda's level."""
