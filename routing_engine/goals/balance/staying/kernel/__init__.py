"""The compiled parts of staying on the IGP."""
