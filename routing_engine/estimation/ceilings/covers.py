"""Ceilings that need no solver: traffic that moves to a link was counted where it came from."""

import numpy as np
from scipy import sparse

# Shares that differ by less are one share, summed in two orders. `MARGIN` covers it.
_SAME_SHARE = 1e-12
# Far more than the rounding of any sum here, and far less than any figure that is shown.
MARGIN = 1 + 1e-9


def cover(gains: sparse.sparray, shares: sparse.csr_array) -> tuple[sparse.csr_array, np.ndarray]:
    """Return multiples `m`, links by rows, with `m @ shares >= gains` for every flow.

    Both have a column for each flow. The mask has the links for which there are no such multiples,
    as they gain a flow that crosses no row.
    """
    gained = sparse.coo_array(gains)
    links, flows, amounts = (
        each[gained.data > _SAME_SHARE] for each in (*gained.coords, gained.data)
    )
    rows, row_shares = _best_rows(shares, np.unique(flows))
    is_lost = row_shares[flows] == 0
    uncovered = np.bincount(links[is_lost], minlength=gained.shape[0]) > 0
    links, flows, amounts = links[~is_lost], flows[~is_lost], amounts[~is_lost]
    width = max(shares.shape[0], 1)
    cells, places = np.unique(links.astype(np.int64) * width + rows[flows], return_inverse=True)
    multiples = np.zeros(len(cells))
    np.maximum.at(multiples, places, amounts / row_shares[flows])
    shape = gained.shape[0], shares.shape[0]
    return sparse.csr_array((multiples, np.divmod(cells, width)), shape), uncovered


def _best_rows(shares: sparse.csr_array, flows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each of these flows, a row that carries many of them and little else, and its share."""
    crossed = sparse.coo_array(shares[:, flows])
    (rows, places), row_count = crossed.coords, shares.shape[0]
    wanted = np.bincount(rows, crossed.data, row_count)
    merit = crossed.data * wanted[rows] ** 2 / shares.sum(axis=1)[rows]
    order = np.lexsort((-merit, places))
    best = order[np.unique(places[order], return_index=True)[1]]
    best_rows, best_shares = np.zeros(shares.shape[1], np.int64), np.zeros(shares.shape[1])
    best_rows[flows[places[best]]] = rows[best]
    best_shares[flows[places[best]]] = crossed.data[best]
    return best_rows, best_shares
