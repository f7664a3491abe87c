"""What ``codakc check`` looks at."""
