"""Get an event's waveforms, and know when they are enough."""
