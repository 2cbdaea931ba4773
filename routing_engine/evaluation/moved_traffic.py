"""A long series under a failure: the intact loads, and what the flows that it moves change."""

from collections.abc import Callable, Iterable

import numpy as np
from scipy import sparse

from routing_engine.model.plan import Floats, Ints
from routing_engine.routings.routes import Routes


class MovedTraffic:
    """Loads are linear in the traffic, and one failure moves few flows, so only those are read.

    `intact_mbps` has a row for each link. No sample is left out.
    """

    def __init__(self, intact: Routes, intact_mbps: Floats) -> None:
        self._shares, self._intact_mbps = _shares(intact), intact_mbps

    def loads_mbps(
        self, routes: Routes, sent_by: Callable[[Ints], Iterable[tuple[Ints, Floats]]]
    ) -> tuple[Floats, Ints]:
        """Return the loads on these routes, and the links on which they may not be the intact.

        `sent_by` yields a few of the given flows at a time, and a row of samples for each.
        """
        shares = _shares(routes)
        moved = shares - self._shares
        links, flows = np.flatnonzero(np.diff(moved.indptr)), np.unique(moved.indices)
        moved, changed_mbps = moved[links].tocsc(), self._intact_mbps[links]
        for some, sent_mbps in sent_by(flows):
            changed_mbps += moved[:, some].tocsr() @ sent_mbps
        # Taking traffic off a link leaves the rounding of a sum, on either side of nothing.
        changed_mbps[np.diff(shares.indptr)[links] == 0] = 0
        loads_mbps = self._intact_mbps.copy()
        loads_mbps[links] = np.maximum(changed_mbps, 0, out=changed_mbps)
        return loads_mbps, links


def _shares(routes: Routes) -> sparse.csr_array:
    """Links by flows: the load of each Mbps, with its acknowledgements."""
    problem, shares = routes.problem, routes.link_shares()
    if problem.ack_ratio:
        shares = shares + problem.reversal @ shares @ sparse.diags_array(problem.flow_ack_ratio)
    return sparse.csr_array(shares)
