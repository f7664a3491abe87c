"""From records to a source spectrum and Mw."""
