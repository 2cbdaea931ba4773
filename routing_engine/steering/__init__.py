"""Where the traffic goes under a set of policies."""
