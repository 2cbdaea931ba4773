"""The equivalents of the paper's Figs 5 to 9, about the planners."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from operator_ui.reproduction.charts import MARKERS, matched_panels, panel
from operator_ui.reproduction.claims import claim_tasks
from operator_ui.reproduction.document import Figure, Panel
from operator_ui.reproduction.experiment import (
    ERA,
    HYBRID,
    LP,
    PAPER_HYBRID,
    PATH_ALGORITHMS,
    Method,
)
from operator_ui.reproduction.measures import Measures, ratio
from operator_ui.reproduction.tasks import Solve
from routing_engine.model.network import PathAlgorithm
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record

_EVOLVERS = (ERA, PAPER_HYBRID, HYBRID)


def planning_figures(measures: Measures) -> list[Figure]:
    def by_paths(draw: Callable[..., None], x_label: str, y_label: str) -> list[Panel]:
        drawings = {paths.upper(): partial(draw, measures, paths) for paths in PATH_ALGORITHMS}
        return matched_panels(drawings, x_label, y_label)

    spread = "Lines join the means of the flow sets, and bars span them."
    objectives = "Throughput, Mbps", "Estimated delay, ms"
    return [
        Figure(
            "Fig 5. Time to solve the LP",
            "Processor time to build and solve each max-flow min-cost LP of the study, without "
            "the search for paths. The paper times GLPK; this is HiGHS.",
            by_paths(_lp_times, "Variables (paths)", "Seconds"),
        ),
        Figure(
            "Fig 6. What the choice of k costs",
            "The LP’s throughput over k paths, against the maximum over all paths, with each "
            f"load’s largest number of flows. {spread}",
            by_paths(_by_k, "k", "% of the unconstrained maximum"),
        ),
        Figure(
            "Fig 7. ERA against the optimum",
            f"ERA’s highest throughput, against the LP’s over the same paths. {spread}",
            by_paths(_era, "Flows", "% of the LP’s throughput"),
        ),
        Figure(
            "Fig 8. Convergence",
            "On the first flow set of the heaviest load: the mean distance between successive "
            "fronts (Eq 20), and the area that the front dominates. The hybrid with one seed is "
            "the paper’s; the other is Flowfront’s default, which stops when it stops improving.",
            [
                panel("Movement", "Generation", "Distance", partial(_movement, measures)),
                panel(
                    "Quality",
                    "Generation",
                    "Hypervolume",
                    partial(_by_generation, measures, "hypervolume"),
                ),
            ],
        ),
        Figure(
            "Fig 9. Pareto fronts",
            "On the same flow set. The LP with k = 1 is the most that shortest paths can carry.",
            [
                panel("Whole fronts", *objectives, partial(_fronts, measures, 0)),
                panel("The top quarter", *objectives, partial(_fronts, measures, 0.75)),
            ],
        ),
    ]


def _lp_times(measures: Measures, paths: PathAlgorithm, axes: Axes) -> None:
    solves = [task for task in claim_tasks(measures.experiment) if isinstance(task, Solve)]
    for marker, load in zip(MARKERS, measures.experiment.flow_counts, strict=False):
        own = dict.fromkeys(
            task
            for task in solves
            if (task.settings.algorithm, task.settings.path_algorithm, task.case.load)
            == ("lp", paths, load)
        )
        points = measures.of(own, "variables"), measures.of(own, "cpu_seconds")
        axes.plot(*points, marker=marker, linestyle="", alpha=0.6, label=load)
    axes.set(xlim=(0, None), ylim=(0, None))


def _by_k(measures: Measures, paths: PathAlgorithm, axes: Axes) -> None:
    experiment = measures.experiment
    k_values = experiment.design.k_values
    for marker, load in zip(MARKERS, experiment.flow_counts, strict=False):
        most_mbps = measures.of(experiment.unconstrained(load), "throughput_mbps")
        carried = partial(measures.lp_mbps, experiment.heaviest_cases(load), path_algorithm=paths)
        _percentages(
            axes, k_values, [ratio(carried(k=k), most_mbps) for k in k_values], load, marker
        )
    axes.set_xticks(k_values)


def _era(measures: Measures, paths: PathAlgorithm, axes: Axes) -> None:
    experiment = measures.experiment
    for marker, (load, counts) in zip(MARKERS, experiment.design.flow_counts, strict=False):
        shares = [measures.era_shares(experiment.cases(load, count), paths) for count in counts]
        _percentages(axes, counts, shares, load, marker)


def _percentages(
    axes: Axes, positions: Sequence[int], shares: list[Floats], label: str, marker: str
) -> None:
    values = 100 * np.array(shares)
    (line,) = axes.plot(positions, values.mean(axis=1), marker=marker, label=label)
    axes.vlines(positions, values.min(axis=1), values.max(axis=1), line.get_color(), alpha=0.5)


def _first_run(measures: Measures, routing: Method, **changes: object) -> Record:
    experiment = measures.experiment
    return measures.results[experiment.solve(experiment.heaviest_cases()[0], routing, **changes)]


def _by_generation(measures: Measures, name: str, axes: Axes) -> None:
    for routing in _EVOLVERS:
        steps = _first_run(measures, routing)["convergence"][1:]
        series = ([step[key] for step in steps] for key in ("generation", name))
        axes.plot(*series, linestyle="-", linewidth=1.2, label=routing.name)


def _movement(measures: Measures, axes: Axes) -> None:
    _by_generation(measures, "front_distance", axes)
    axes.set_yscale("symlog", linthresh=1e-5)
    axes.set_ylim(bottom=0)


def _fronts(measures: Measures, from_share: float, axes: Axes) -> None:
    least_mbps = from_share * _first_run(measures, LP)["throughput_mbps"]
    for layer, routing in enumerate(_EVOLVERS):
        front = np.array(_first_run(measures, routing)["front"])
        shown = front[front[:, 0] >= least_mbps].T
        axes.plot(*shown, ".", markersize=3, label=routing.name, zorder=5 - layer)
    for label, marker, changes in (("LP", "x", {}), ("LP, k = 1", "+", {"k": 1})):
        run = _first_run(measures, LP, **changes)
        point = run["throughput_mbps"], run["delay_ms"]
        axes.plot(*point, marker, color="black", markersize=7, label=label, zorder=6)
