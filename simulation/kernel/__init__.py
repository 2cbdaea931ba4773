"""The compiled event loop. It knows connections and links, but nothing of plans."""
