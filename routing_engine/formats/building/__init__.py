"""From a draft to a checked topology and flows, whatever the format was."""
