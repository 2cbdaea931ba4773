"""A problem's own traffic under some policies, with nothing failed."""

import numpy as np

from routing_engine.model.policies import Policy
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.steering.routing import SteeredRouting


class SteeredTraffic:
    """`loads_mbps` is by link, and `delays_ms` by flow: infinite for one that goes nowhere."""

    def __init__(self, problem: Problem, policies: tuple[Policy, ...]) -> None:
        self.policies, self.routing = policies, SteeredRouting(problem, Igp(problem), policies)
        loads_mbps, self.delays_ms = self.routing.route(problem.data_and_acks_mbps)
        self.loads_mbps = loads_mbps[:, 0] + problem.reversal @ loads_mbps[:, 1]
        self.delays_ms[np.equal(*problem.flow_ends)] = np.inf
