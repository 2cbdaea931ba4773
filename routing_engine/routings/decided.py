"""From a decision to the routing that carries it out."""

from routing_engine.model.decision import ByIgp, ByPolicies, Decision
from routing_engine.model.link_edits import as_decided
from routing_engine.model.problem import Problem
from routing_engine.paths.igp import Igp
from routing_engine.routings.carry_over import edits_on
from routing_engine.routings.igp import IgpRouting
from routing_engine.routings.paths import PathRouting
from routing_engine.routings.policies import PolicyRouting
from routing_engine.routings.routes import Routing


def routing_for(problem: Problem, decision: Decision, for_failures: bool = False) -> Routing:
    """Its `problem` has the network as the decision edits it."""
    topology, by = problem.topology, decision.routing
    problem = problem.on_topology(as_decided(topology, edits_on(topology, decision)))
    if isinstance(by, ByIgp):
        return IgpRouting(problem, Igp(problem, for_failures, by.multipath))
    igp = Igp(problem, for_failures)
    if isinstance(by, ByPolicies):
        return PolicyRouting(problem, igp, by.policies)
    return PathRouting(problem, igp, by.plan, by.index, by.policed, by.fallback)
