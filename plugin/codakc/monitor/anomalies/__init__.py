"""Find anomalies in the series, and weigh their causes."""
