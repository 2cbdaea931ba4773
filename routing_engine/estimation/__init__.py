"""From interface counters to a traffic matrix, and how far that can be trusted."""
