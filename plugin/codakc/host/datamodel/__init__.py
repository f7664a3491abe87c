"""SeisComP's events, inventory and database."""
