"""What the tests and the benchmarks share: real records, made-up series, and a private SeisComP."""
