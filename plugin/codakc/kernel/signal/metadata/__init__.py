"""From what an inventory says of a channel to its response, and to the doubts about it."""
