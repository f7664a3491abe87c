"""Source spectra and moment magnitude from coda envelopes in many bands."""
