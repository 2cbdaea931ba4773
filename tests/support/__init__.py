"""Real servers, workers and databases on loopback, for tests and benchmarks."""
