"""ERA in a replan."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from routing_engine.choice import select
from routing_engine.errors import InputError
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.verification import verify
from routing_engine.whatif.changes import route_changes
from routing_engine.whatif.replan import replan
from tests.routing_engine.exact_routes import new_routes
from tests.routing_engine.networks import TRIANGLE, assert_valid, cases, network, udp

ERA = SolveSettings("era", population=12, generations=6)


@pytest.mark.parametrize("algorithm", ["era", "hybrid"])
@settings(max_examples=6)
@given(case=cases(), seed=st.integers(0, 2**32), limit=st.sampled_from([None, 0, 1]))
def test_every_solution_keeps_the_limit_the_classes_and_counts_its_changes(
    algorithm, case, seed, limit
):
    (topology, flows), rng = case, np.random.default_rng(seed)
    flows = tuple(replace(flow, priority=int(rng.random() < 0.2)) for flow in flows)
    plan = solve(topology, flows, ERA)
    index = select(plan)
    changed = tuple(replace(f, demand_mbps=f.demand_mbps * rng.choice([0.5, 1, 3])) for f in flows)
    options = {"max_new_routes": limit, "algorithm": algorithm, "objectives": ["route_changes"]}
    new = replan(plan, index, topology, changed, **options)
    assert_valid(new)
    assert verify(new).faults == ()
    for at, solution in enumerate(new.solutions if new.report.get("convergence") else ()):
        assert limit is None or new_routes(plan, index, new, solution) <= limit
        assert solution.figures["route_changes"] == len(route_changes(plan, index, new, at))


def test_the_first_generation_is_the_earlier_front():
    rng, names = np.random.default_rng(1), "ABCDEFGH"
    pairs = [(at, (at + step) % 8) for at in range(8) for step in (1, 3)]
    topology = network(*((names[a], names[b], 10, rng.uniform(1, 9)) for a, b in pairs))
    flows = tuple(
        udp(f"f{number}", *map(str, rng.choice(list(names), 2, replace=False)), 8)
        for number in range(30)
    )
    plan = solve(topology, flows, replace(ERA, population=40, generations=100))
    # The same flows in another order, so that every gene has to be found again.
    new = replan(plan, select(plan), topology, flows[::-1], algorithm="era")
    cold, warm = ([g["hypervolume"] for g in each.report["convergence"]] for each in (plan, new))
    assert cold[0] < 0.9 * cold[-1]
    assert warm[0] > 0.99 * cold[-1]
    assert new.settings["algorithm"] == "era"


def test_route_changes_are_no_objective_for_a_first_plan():
    with pytest.raises(InputError, match="it is for a replan"):
        solve(TRIANGLE, (udp("f", "A", "B", 5),), replace(ERA, objectives=("route_changes",)))
