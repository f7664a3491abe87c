"""Third stage: station and path terms, and the tie to a catalogue."""
