"""The compiled loops. They have a folder of their own, as an edit here recompiles it all."""
