"""A plan as a file, and the packed forms in which the server also stores its parts."""
