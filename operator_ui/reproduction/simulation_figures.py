"""The equivalents of the paper's Figs 10 to 12, about the simulated network."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from operator_ui.reproduction.charts import COLOURS, matched_panels, panel
from operator_ui.reproduction.document import Figure, Panel
from operator_ui.reproduction.experiment import (
    ERA,
    ERA_NO_ACKS,
    ERA_NO_ACKS_PPFS,
    ERA_PPFS,
    HYBRID,
    LP,
    LP_KSREDP,
    LP_NO_ACKS,
    LP_NO_ACKS_PPFS,
    LP_PPFS,
    OSPF,
    PAPER_HYBRID,
    Method,
)
from operator_ui.reproduction.measures import Measures

_PLANNERS = (ERA, PAPER_HYBRID, HYBRID, OSPF)
_OVER_MPTCP = (ERA, LP, ERA_NO_ACKS, LP_NO_ACKS)
_OVER_PPFS = (ERA_PPFS, LP_PPFS, ERA_NO_ACKS_PPFS, LP_NO_ACKS_PPFS)
PICTURED = tuple(dict.fromkeys((*_PLANNERS, LP, LP_KSREDP, *_OVER_MPTCP, *_OVER_PPFS)))


def simulation_figures(measures: Measures) -> list[Figure]:
    satisfaction = {
        "MPTCP": partial(_satisfaction, measures, _OVER_MPTCP),
        "PPFS": partial(_satisfaction, measures, _OVER_PPFS),
    }
    starved = "A flow that receives nothing has no delay, so those curves stop short of 100%."
    return [
        Figure(
            "Fig 10. The planners against OSPF",
            "Each planner’s highest-throughput solution over MPTCP, on the first flow set of the "
            f"heaviest load. The legends give total goodput and mean delay. {starved}",
            _distributions(measures, {routing.name: routing for routing in _PLANNERS}),
        ),
        Figure(
            "Fig 11. Flow satisfaction",
            "What each allocated flow of that set received, as a share of its allocation. "
            "Boxes span the quartiles, and whiskers every flow.",
            matched_panels(satisfaction, "", "% of the allocation"),
        ),
        Figure(
            "Fig 12. KSP against KSREDP",
            f"The LP’s solution over MPTCP with each path algorithm, on that flow set. {starved}",
            _distributions(measures, {"KSP": LP, "KSREDP": LP_KSREDP}),
        ),
    ]


def _distributions(measures: Measures, routings: dict[str, Method]) -> Sequence[Panel]:
    runs = {name: measures.first_set(routing) for name, routing in routings.items()}

    def goodput(axes: Axes) -> None:
        for name, run in runs.items():
            values = np.sort(run["flow_goodputs_mbps"])
            at_least = np.linspace(100, 0, len(values) + 1)
            label = f"{name} ({run['goodput_mbps']:,.0f} Mbps)"
            axes.step([0, *values], at_least, where="post", label=label)
        axes.set(xlim=(0, None), ylim=(0, 102))

    def delay(axes: Axes) -> None:
        for name, run in runs.items():
            values = np.sort(run["flow_delays_ms"])
            at_most = 100 * np.arange(len(values) + 1) / len(run["flow_goodputs_mbps"])
            label = f"{name} ({run['delay_ms']:.1f} ms)" if len(values) else name
            axes.step([0, *values], at_most, where="post", label=label)
        axes.set_xscale("symlog", linthresh=10)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.set(xlim=(0, None), ylim=(0, 102))

    return [
        panel("Goodput", "Goodput, Mbps", "% of flows with at least this", goodput),
        panel("Delay", "Mean delay, ms", "% of flows with at most this", delay),
    ]


def _satisfaction(measures: Measures, routings: Sequence[Method], axes: Axes) -> None:
    axes.boxplot(
        [100 * np.array(measures.first_set(routing)["satisfactions"]) for routing in routings],
        tick_labels=[routing.name.replace(", ", ",\n") for routing in _OVER_MPTCP],
        whis=(0, 100),
        patch_artist=True,
        boxprops={"facecolor": COLOURS[0]},
        medianprops={"color": "black"},
    )
