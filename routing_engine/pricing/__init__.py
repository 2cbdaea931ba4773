"""Column generation (Dantzig-Wolfe decomposition) for the multicommodity flow problem.

An LP with a variable for every path is far too large, and few of them are ever used. So two steps
take turns:

1. The restricted master problem, `PathMaster`, mixes the routings that are known so far. Its dual
   values put a price on each link that is full.
2. The pricing problem, a `PathFinder`, sends each source's flows along their cheapest paths at
   those prices. Where that is cheaper than the mix, it becomes a new column, called a bundle.

What the flows pay at any prices gives a Lagrangian lower bound, which holds for all paths. That is
the proof in a plan (`proofs`). The steps end when the bound meets the master's objective.

Where hundreds of links are full at once the master is slow, and `shifting` takes its place.
"""
