"""What a run is called when its user gives no name."""

from collections.abc import Sequence

from routing_engine.goals import goal_named
from routing_engine.model.network import Topology
from routing_engine.model.plan import BASELINES
from routing_engine.model.settings import SolveSettings


def of_solve(settings: SolveSettings) -> str:
    if settings.algorithm in BASELINES:
        return settings.algorithm.upper()
    goal = goal_named(settings.goal)
    if "algorithm" in goal.fixed:
        target, most = settings.target_utilisation, settings.max_policies
        parts = (
            goal.name.capitalize(),
            target and f"within {100 * target:g}%",
            most is not None and f"at most {most:,} policies",
            settings.protect and f"protecting {' and '.join(settings.protect)}",
            settings.set_aside and f"{len(settings.set_aside)} set aside",
        )
        return ", ".join(str(part) for part in parts if part)
    algorithm = "Hybrid" if settings.algorithm == "hybrid" else settings.algorithm.upper()
    seed = f", seed {settings.seed}" if settings.seed else ""
    paths = f"{settings.path_algorithm.upper()} k={settings.k}"
    return f"{algorithm}, {'any paths' if settings.path_algorithm == 'any' else paths}{seed}"


def of_replan_without(network: Topology, link_ids: Sequence[str]) -> str:
    ends = {frozenset((link.source, link.target)): link for link in map(network.link, link_ids)}
    first, *others = (
        " ↔ ".join(network.node(end).name for end in (link.source, link.target))
        for link in ends.values()
    )
    rest = others if len(others) < 2 else [f"{len(others)} more"]
    return f"Replan without {' and '.join([first, *rest])}"
