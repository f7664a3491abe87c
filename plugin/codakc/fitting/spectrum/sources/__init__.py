"""What differs between sources: stress drop from place to place, and explosions."""
