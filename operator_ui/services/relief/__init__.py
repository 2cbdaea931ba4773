"""Relieve: a run of each kind of remedy for one assessment, and their results side by side."""
