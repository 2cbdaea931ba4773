"""The evolutionary routing algorithm, as compiled operators on whole populations."""
