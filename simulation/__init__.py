"""The packet simulator: a plan in, measurements out."""
