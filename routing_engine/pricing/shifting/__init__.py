"""A first-order method for the multicommodity flow problem, where many links are full at once.

The simplex method needs ever more pivots there. This is the method of multipliers (an augmented
Lagrangian), minimised one flow at a time:

1. A link's price is its multiplier, plus an amount that grows with its load above its limit.
2. Each flow holds a few paths. The `PathFinder` adds the cheapest at those prices.
3. In a seeded random order, each flow shifts traffic to its cheapest path, until its paths cost
   the same. The prices then become the multipliers.

The prices give the same proof over all paths as the master's duals. Many flows end up split, so
`vertex` then puts all but a few on one path.
"""
