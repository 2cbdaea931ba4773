"""The processes behind `flowfront serve` and `flowfront worker`."""
