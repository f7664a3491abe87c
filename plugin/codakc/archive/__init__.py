"""An archive of earthquakes: events, inventory and waveforms together."""
