"""The compiled part of the smoothed LP, in a folder of its own, as an edit here recompiles it."""
