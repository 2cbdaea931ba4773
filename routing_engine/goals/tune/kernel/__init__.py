"""The compiled part of the search. It is a folder of its own, as an edit here recompiles it all."""
