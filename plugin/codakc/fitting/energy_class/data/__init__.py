"""First stage: the earthquakes, zones and envelopes that are fitted."""
