"""How soon a warm ERA reaches a cold run's final hypervolume, after a tenth of the flows change."""

from statistics import median

from benchmarks.changing import with_a_tenth_replaced
from benchmarks.support import GEANT, table
from routing_engine.choice import select
from routing_engine.formats import Imported, read_network
from routing_engine.goals.throughput.terms import PAPER_GENERATIONS
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.whatif.replan import replan

_SEEDS = (1, 2, 3, 4, 5)


def measure() -> str:
    network, rows, ratios = read_network(GEANT / "high150.lgf"), [], []
    for seed in _SEEDS:
        cold, warm = _hypervolumes(network, seed)
        reached = next((at for at, volume in enumerate(warm) if volume >= cold[-1]), None)
        ratios.append(float("inf") if reached is None else reached / PAPER_GENERATIONS)
        shares = (f"{volume / cold[-1]:.2%}" for volume in (cold[0], warm[0], warm[-1]))
        rows.append((seed, *shares, "never" if reached is None else reached, f"{ratios[-1]:.2f}"))
    header = ("Seed", "Cold, at first", "Warm, at first", "Warm, at last", "Reached in", "Ratio")
    return (
        f"The median ratio is {median(ratios):.2f}, and {sum(ratio <= 0.25 for ratio in ratios)} "
        f"of {len(ratios)} seeds are within a quarter.\n\n" + table(header, rows)
    )


def _hypervolumes(network: Imported, seed: int) -> list[list[float]]:
    """By generation: of a cold run on the changed flows, and of a warm one."""
    topology = network.topology
    settings = SolveSettings("era", seed=seed, generations=PAPER_GENERATIONS)
    earlier = solve(topology, network.flows, settings)
    flows = with_a_tenth_replaced(topology, network.flows, seed)
    cold = solve(topology, flows, settings)
    warm = replan(earlier, select(earlier), topology, flows, algorithm="era")
    return [[each["hypervolume"] for each in plan.report["convergence"]] for plan in (cold, warm)]
