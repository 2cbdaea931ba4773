"""A solution's changed IGP metrics: what changes, in which order, and the routers' commands."""
