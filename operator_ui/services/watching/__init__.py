"""Following the risk of a network as its traffic and its topology change."""
