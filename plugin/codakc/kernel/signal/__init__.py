"""Records, responses, filters, geometry, travel times and robust averages."""
