"""The floor that no routing passes, even one that is free to change with every case."""

import numpy as np

from routing_engine.goals.balance.case_floor import REACHED, case_floor
from routing_engine.goals.steer.cases import Cases, Rows
from routing_engine.goals.steer.pricing import RowDuals
from routing_engine.model.plan import Floats
from routing_engine.support.progress import Monitor

_CASES_TRIED = 3


def any_path_floor(
    cases: Cases, demands_mbps: Floats, blame: RowDuals, least: float, monitor: Monitor
) -> tuple[float, RowDuals | None]:
    """Try the cases that `blame` prices most.

    `least` is what policies reach, and so the most that the floor can be.
    """
    rows, prices = blame.rows.at(blame.rows.fixed == 0), blame.prices[blame.rows.fixed == 0]
    states, place = np.unique([rows.failure, rows.sample], axis=1, return_inverse=True)
    floor, duals = 0.0, None
    for state in np.argsort(-np.bincount(place, prices), kind="stable")[:_CASES_TRIED]:
        if floor >= least * REACHED:
            break
        failure, sample = states[:, state].tolist()
        blamed = np.bincount(rows.link, prices * (place == state), len(cases.held)).astype(float)
        case = cases.problem, cases.failures[failure], demands_mbps[sample], cases.held
        if (found := case_floor(*case, blamed, (floor, least), monitor)).floor > floor:
            links = np.flatnonzero(found.prices)
            zeros = np.zeros(len(links), np.int64)
            priced = Rows(zeros + failure, zeros + sample, links, zeros)
            floor, duals = found.floor, RowDuals(priced, found.prices[links])
    return floor, duals
