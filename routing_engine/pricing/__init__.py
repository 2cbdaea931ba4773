"""Routing by link prices, which scales to full matrices and proves its answers over any paths.

A router sends a whole group of flows along its cheapest paths. The master LP mixes such bundles,
and its duals are the next prices (Dantzig-Wolfe decomposition).
"""
