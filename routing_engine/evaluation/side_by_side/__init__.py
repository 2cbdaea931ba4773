"""Two assessments side by side: `a` is the reference, and `b` the candidate."""
