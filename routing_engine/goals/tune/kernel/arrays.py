"""What the compiled search works on. Metrics are whole numbers of `METRIC_STEPS`, as floats.

A case is one state of the network, such as a failure. A column is one sample of traffic, and those
of the acknowledgements follow those of the data. A row is one target in one case.
"""

from typing import NamedTuple, cast

import numpy as np

from routing_engine.model.plan import Floats, Ints

# In a node's cell: its distance, its number of next hops, and from there on its traffic by column.
FAR, HOPS, TRAFFIC = 0, 1, 2
# In `Scratch.tally`.
WORK, SAVED, CASES_CHANGED = 0, 1, 2
UNCHANGED, NONE = 0.0, -1
# Given a plain 0, Numba would compile a function once more, for that very value.
ZERO = cast(int, np.int64(0))


class Network(NamedTuple):
    """A node's links are `out_link[out_start[node]:out_start[node + 1]]`, and likewise inwards.

    `acked_` list in the same way the links whose acknowledgements each link carries. The rest is as
    in `Circuits`, whose metrics are `today`.
    """

    out_start: np.ndarray
    out_link: np.ndarray
    in_start: np.ndarray
    in_link: np.ndarray
    tail: np.ndarray
    head: np.ndarray
    relays: np.ndarray
    reverse: Ints
    acked_start: np.ndarray
    acked_link: np.ndarray
    circuit_links: Ints
    circuit_of: Ints
    twins: Ints
    into_lan: Floats
    today: Floats
    lowest: float
    highest: float
    step: float


class Routes(NamedTuple):
    """`chosen` is each circuit's new metric, or `UNCHANGED`. The others follow from it.

    `cells` is by row and node, and `is_hop` by row and link. `metrics`, `peaks` and `loads_mbps`
    are by case and link. The `kept_` ones are as before the trial. Cases are tried in `order`.
    """

    chosen: Floats
    metrics: Floats
    cells: Floats
    is_hop: np.ndarray
    loads_mbps: Floats
    kept_loads_mbps: Floats
    peaks: Floats
    kept_peaks: Floats
    order: Ints
    noise_mbps: float


class Scoring(NamedTuple):
    """`per_mbps` is by case and link. The `guarded` links have `ceilings`, by case.

    With a `port_cost` for each link, it needs `peak * ports_when_full - ports_today` ports.
    Without, the busiest of the `counted` links is the score.
    """

    samples: int
    per_mbps: Floats
    counted: Floats
    guarded: Ints
    ceilings: Floats
    port_cost: Floats
    ports_when_full: Floats
    ports_today: Floats


class DelayLimits(NamedTuple):
    """Way i has the legs from `way_start[i]`, whose slowest routes may add up to `limit_ms[i]`."""

    link_ms: Floats
    targets: Ints
    way_start: Ints
    leg_row: Ints
    leg_source: Ints
    limit_ms: Floats


class Scratch(NamedTuple):
    """Working space. `saved_cells` are those that a trial has overwritten.

    `saved_places` has each one's row and node, and whether its next hops changed. `worst` is each
    counted link's peak over the cases. `circuits` and `metrics` have room for one move.
    """

    tally: Ints
    saved_places: np.ndarray
    saved_cells: Floats
    marks: np.ndarray
    touched: np.ndarray
    stranded: np.ndarray
    hops_lost: Ints
    queue_keys: Floats
    queue_nodes: np.ndarray
    arriving_mbps: Floats
    slowest_ms: Floats
    worst: Floats
    circuits: Ints
    metrics: Floats
