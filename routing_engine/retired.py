"""Internal names of earlier releases, over what replaced them. `moved.py` leads here."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from routing_engine.evaluation.evaluator import Evaluator
from routing_engine.export.routers.change import DIALECTS
from routing_engine.export.routers.deployment import Deployment
from routing_engine.export.routers.files import router_files
from routing_engine.formats.routers.ospf_lsas import Lsa, latest, read_listing
from routing_engine.formats.routers.screen import Line
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.routings.policies import PolicyRouting
from routing_engine.routings.routes import NOTHING
from routing_engine.verification import verify
from routing_engine.verification.facts import Facts


class Peaks(NamedTuple):
    utilisations: Floats
    samples: Ints
    cut_off: np.ndarray


class Loads(Evaluator):
    def intact(self) -> tuple[Floats, np.ndarray]:
        found = self.reconverged(INTACT)
        return found.utilisations, found.cut_off

    def peaks(self, down: Ints) -> Peaks:
        links = self.problem.topology.links
        found = self.reconverged(Scenario(tuple(links[link].id for link in down)))
        utilisations = found.utilisations
        return Peaks(utilisations.max(axis=1), utilisations.argmax(axis=1), found.cut_off)


class Strands(NamedTuple):
    flows: Ints
    sources: Ints
    waypoints: Ints
    targets: Ints
    shares: Floats


class SteeredRouting(PolicyRouting):
    def strands(self, down: Ints | None = None) -> Strands:
        (flows, legs, _), shares = self.routes(NOTHING if down is None else down).all_strands()
        waypoints = legs.targets[np.unique(legs.strands, return_index=True)[1]]
        sources, targets = self.problem.flow_ends
        columns = flows, sources[flows], waypoints, targets[flows], shares
        return Strands._make(column[shares > 0] for column in columns)

    def route(self, demands_mbps: Floats, down: Ints | None = None) -> tuple[Floats, Floats]:
        return self.routes(NOTHING if down is None else down).carry(demands_mbps)

    def mean_sums(self, link_values: Floats) -> Floats:
        return self.routes().mean_sums(link_values)


def policy_faults(facts: Facts) -> Iterator[str]:
    return iter(verify(facts.plan).faults)


def read_lsas(lines: list[Line]) -> list[Lsa]:
    return [lsa for lsa in latest(read_listing(lines).lsas) if not lsa.is_flushed]


def deployment_files(deployment: Deployment) -> dict[str, str]:
    (routers,) = (name for name, dialect in DIALECTS.items() if dialect is deployment.dialect)
    return router_files(deployment.plan, deployment.index, routers, deployment.rollout)
