"""A problem in the flat form that the compiled operators read."""

from typing import NamedTuple

import numpy as np

from routing_engine.model.plan import Floats
from routing_engine.model.problem import Problem


class Layout(NamedTuple):
    """A chromosome is one rate per path. `path_*` lists each path's links, `link_*` the converse.

    A `protected` flow is of a higher class. It keeps the routes that an LP gave its chromosome.
    Indices are unsigned, which spares Numba a test for negative ones.
    """

    flow_start: np.ndarray
    demand_mbps: Floats
    floor_mbps: Floats
    protected: np.ndarray
    capacity_mbps: Floats
    path_flow: np.ndarray
    path_delay_ms: Floats
    path_start: np.ndarray
    path_links: np.ndarray
    path_weights: Floats
    link_start: np.ndarray
    link_paths: np.ndarray
    link_weights: Floats


def layout_of(problem: Problem) -> Layout:
    by_path, by_link = problem.usage, problem.usage.tocsr()
    return Layout(
        problem.flow_start.astype(np.uint32),
        problem.demand_mbps,
        problem.floor_mbps,
        problem.class_rank < len(problem.higher_classes),
        problem.capacity_mbps,
        problem.path_flow.astype(np.uint32),
        problem.path_delay_ms,
        by_path.indptr.astype(np.uint32),
        by_path.indices.astype(np.uint32),
        by_path.data,
        by_link.indptr.astype(np.uint32),
        by_link.indices.astype(np.uint32),
        by_link.data,
    )
