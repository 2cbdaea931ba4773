"""What a run is called when its user gives no name, and how its method is described."""

from collections.abc import Iterator, Sequence

from operator_ui.models import Assessment, Job, Run
from routing_engine.goals import GOALS, goal_named
from routing_engine.model.basis import BasisLabels
from routing_engine.model.growth import Growth
from routing_engine.model.network import Topology
from routing_engine.model.records import Record
from routing_engine.model.scenario import Scenario
from routing_engine.settings import SolveSettings
from routing_engine.support.wording import listed, percent, plural


def of_solve(settings: SolveSettings) -> str:
    if settings.is_baseline:
        return settings.algorithm.upper()
    goal = goal_named(settings.goal)
    if "algorithm" in goal.fixed:
        target, most = settings.target_utilisation, settings.max_policies
        parts = (
            goal.name.capitalize(),
            target and f"within {100 * target:g}%",
            *_of_edits(settings.to_record()),
            most is not None and f"at most {most:,} policies",
            settings.protect and _protecting(settings.protect),
            settings.set_aside and f"{len(settings.set_aside)} exempt",
        )
        return ", ".join(str(part) for part in parts if part)
    algorithm = "Hybrid" if settings.algorithm == "hybrid" else settings.algorithm.upper()
    seed = f", seed {settings.seed}" if settings.seed else ""
    paths = f"{settings.path_algorithm.upper()} k={settings.k}"
    paths = "any paths" if settings.path_algorithm == "any" else paths
    return f"{algorithm}, {paths}{', fair shares' * settings.fair}{seed}"


def of_remedy(case: Assessment, settings: SolveSettings) -> str:
    labels = case.labels
    what = f"“{case.name}”" if case.name else listed(labels.outage or [f"assessment {case.pk}"])
    return f"{'Baseline' if settings.is_baseline else 'Remedy'} for {what}: {of_solve(settings)}"


def of_replan(flow_set_name: str, labels: BasisLabels) -> str:
    return f"Replan {_without(labels.without) if labels.without else f'for {flow_set_name}'}"


def of_replan_without(network: Topology, link_ids: Sequence[str]) -> str:
    return f"Replan {_without(Scenario(tuple(link_ids)).failure_names(network))}"


def of_baseline(settings: SolveSettings, labels: BasisLabels) -> str:
    """That of a replan is not to be taken for the intact network's."""
    if labels.outage:
        return f"{of_solve(settings)} with {listed(labels.outage)}"
    return of_solve(settings) + (f" {_without(labels.without)}" if labels.without else "")


def _protecting(kinds: Sequence[str]) -> str:
    *others, last = kinds
    return f"protecting {', '.join(others)} and {last}" if others else f"protecting {last}"


def method_of(run: Run) -> str:
    """How a run found its solutions, for a list of runs."""
    goal, settings = GOALS.get(run.goal), run.settings
    algorithm = "Hybrid" if settings["algorithm"] == "hybrid" else settings["algorithm"].upper()
    if run.kind == Job.Kind.REFINE:
        return "Refinement"
    if run.kind == Job.Kind.REPLAN:
        return f"Replan, {algorithm}" if settings["algorithm"] in ("era", "hybrid") else "Replan"
    if run.is_baseline or not goal:
        return algorithm
    paths = f"{settings['path_algorithm'].upper()}, k = {settings['k']}"
    target, protect, aside = map(settings.get, ("target_utilisation", "protect", "set_aside"))
    parts = (
        "Optimised" if "algorithm" in goal.fixed else algorithm,
        goal.searches or ("any paths" if settings["path_algorithm"] == "any" else paths),
        settings.get("fair") and "fair shares",
        target and f"target {percent(target)}",
        *_of_edits(settings),
        protect and _protecting(protect),
        aside and f"{plural(len(aside), 'link')} exempt",
    )
    return ", ".join(part for part in parts if part)


def _of_edits(settings: Record) -> Iterator[str]:
    if (growth := Growth.of(settings)).peak_quarters() != [0]:
        yearly = f"{percent(growth.yearly)} a year" if growth.is_even else "growth by router"
        yield f"{yearly} for {plural(growth.quarters, 'quarter')}"
    if changes := settings.get("max_changes"):
        yield f"up to {plural(changes, 'metric')}"


def _without(names: Sequence[str]) -> str:
    first, *others = names
    rest = others if len(others) < 2 else [f"{len(others)} more"]
    return f"without {' and '.join([first, *rest])}"
