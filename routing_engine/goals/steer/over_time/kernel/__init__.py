"""The compiled search for each link's worst failure and sample."""
