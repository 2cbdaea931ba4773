"""What the benchmark of real output from routers is checked against."""
