"""The compiled part of the smoothed LP. It is a folder of its own, as an edit here recompiles it."""
