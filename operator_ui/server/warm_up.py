"""Solves and simulates a tiny network, so that Numba's cache is full before the first real job."""

import os

from operator_ui.server.children import end_with_parent
from routing_engine.evaluation.assess import assess_network
from routing_engine.goals.tune.search import search_metrics
from routing_engine.goals.tune.terms import TuneSettings
from routing_engine.model.basis import Basis
from routing_engine.model.network import Flow, Link, Node, Topology
from routing_engine.model.scenario import Scenario
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.impact import assess
from routing_engine.whatif.replan import replan
from simulation.run import simulate
from simulation.settings import SimulationSettings


def warm_up() -> None:
    ends = [(a, b) for a in "ABC" for b in "ABC" if a != b]
    links = tuple(Link(a + b, a, b, 10.0, 1.0, reverse=b + a) for a, b in ends)
    topology = Topology(tuple(map(Node, "ABC")), links)
    flows = (Flow("1", "A", "B", 15.0), Flow("2", "C", "B", 15.0))
    solve(topology, flows, SolveSettings(goal="balance"))
    steered = solve(topology, flows, SolveSettings(goal="steer", protect=("links",)))
    replan(steered, len(steered.solutions) - 1, topology, flows[:1])
    # With no floor to stop at, and too many metrics to try them all, it has to anneal too.
    search_metrics(Basis(topology, flows), TuneSettings(max_metric=60_000, effort=0.01))
    assess_network(topology, flows, ["links"])
    plan = solve(topology, flows, SolveSettings(population=8, generations=2))
    assess(plan, 0, Scenario(failed_links=("AB",)))
    simulate(plan, len(plan.solutions) - 1, SimulationSettings(seconds=1))
    solve(topology, flows, SolveSettings(algorithm="era", population=8, generations=2))


if __name__ == "__main__":
    end_with_parent()
    os.nice(10)
    warm_up()
