"""The equivalents of the paper's Figs 5 to 9, about the planners."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from operator_ui.study.charts import MARKERS, panel
from operator_ui.study.document import Figure
from operator_ui.study.experiment import (
    ERA,
    HYBRID,
    LP,
    PAPER_HYBRID,
    PATH_ALGORITHMS,
    Routing,
)
from operator_ui.study.measures import Measures, ratio
from operator_ui.study.tasks import Solve
from routing_engine.network import PathAlgorithm
from routing_engine.plan import Floats
from routing_engine.records import Record

_EVOLVERS = (ERA, PAPER_HYBRID, HYBRID)


def planning_figures(measures: Measures) -> list[Figure]:
    spread = "Lines join the means of the flow sets, and bars span them."
    by_paths = [(paths.upper(), paths) for paths in PATH_ALGORITHMS]
    return [
        Figure(
            "Fig 5. Time to solve the LP",
            "Processor time of every max-flow min-cost solve in the study, without the search for "
            "paths. The paper fits a quadratic to GLPK’s times; these are HiGHS’s.",
            [panel("LP", "Variables (paths)", "Seconds", partial(_lp_times, measures))],
        ),
        Figure(
            "Fig 6. What the choice of k costs",
            "The LP’s throughput over k paths, against the maximum over all paths, with each "
            f"load’s largest number of flows. {spread}",
            [
                panel(name, "k", "% of the unconstrained maximum", partial(_by_k, measures, paths))
                for name, paths in by_paths
            ],
        ),
        Figure(
            "Fig 7. ERA against the optimum",
            f"ERA’s highest throughput, against the LP’s over the same paths. {spread}",
            [
                panel(name, "Flows", "% of the LP’s throughput", partial(_era, measures, paths))
                for name, paths in by_paths
            ],
        ),
        Figure(
            "Fig 8. Convergence",
            "The mean distance between successive fronts (Eq 20), on the first flow set of the "
            "heaviest load. The scale is linear near zero and logarithmic above.",
            [panel("Convergence", "Generation", "Distance", partial(_convergence, measures))],
        ),
        Figure(
            "Fig 9. Pareto fronts",
            "On the same flow set. The hybrid with one seed is the paper’s; the other is "
            "Flowfront’s default. The LP with k = 1 is the most that shortest paths can carry.",
            [
                panel(
                    "Fronts", "Throughput, Mbps", "Estimated delay, ms", partial(_fronts, measures)
                )
            ],
        ),
    ]


def _lp_times(measures: Measures, axes: Axes) -> None:
    network = measures.experiment.network
    for marker, load in zip(MARKERS, measures.experiment.flow_counts, strict=False):
        solves = [
            task
            for task in measures.results
            if isinstance(task, Solve)
            and (task.settings.algorithm, task.case.network, task.case.load)
            == ("lp", network, load)
        ]
        points = measures.of(solves, "variables"), measures.of(solves, "cpu_seconds")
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


def _first_run(measures: Measures, routing: Routing, **changes: object) -> Record:
    experiment = measures.experiment
    return measures.results[experiment.solve(experiment.heaviest_cases()[0], routing, **changes)]


def _convergence(measures: Measures, axes: Axes) -> None:
    for routing in _EVOLVERS:
        steps = np.array(_first_run(measures, routing)["front_distances"]).reshape(-1, 2)
        axes.plot(*steps.T, linestyle="-", linewidth=1, label=routing.name)
    axes.set_yscale("symlog", linthresh=1e-5)
    axes.set_ylim(bottom=0)


def _fronts(measures: Measures, axes: Axes) -> None:
    for layer, routing in enumerate(_EVOLVERS):
        front = np.array(_first_run(measures, routing)["front"]).T
        axes.plot(*front, ".", markersize=3, label=routing.name, zorder=5 - layer)
    for label, marker, changes in (("LP", "x", {}), ("LP, k = 1", "+", {"k": 1})):
        run = _first_run(measures, LP, **changes)
        point = run["throughput_mbps"], run["delay_ms"]
        axes.plot(*point, marker, color="black", markersize=7, label=label, zorder=6)
