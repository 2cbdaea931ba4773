"""The links' peaks over a series that is too long to try every sample under every failure."""
