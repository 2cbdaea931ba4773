"""A router's link-state database, as its `show` commands print it."""
