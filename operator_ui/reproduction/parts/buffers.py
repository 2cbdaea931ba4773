"""Whether the paper's result survives switches that drop packets."""

from dataclasses import replace
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from operator_ui.reproduction.charts import MARKERS, panel
from operator_ui.reproduction.claims import HALF_THE_DELAY, MORE_GOODPUT, finding, most_satisfied
from operator_ui.reproduction.document import Figure, Finding, Row, Section, Table
from operator_ui.reproduction.experiment import ERA, OSPF, Experiment
from operator_ui.reproduction.measures import Measures, describe_simulations
from operator_ui.reproduction.runner import Runner

TITLE = "Finite buffers"
CLAIMS = (MORE_GOODPUT, HALF_THE_DELAY)
LEAST_BUFFER_PACKETS = 20
_BUFFER_PACKETS = (LEAST_BUFFER_PACKETS, 100, 500, None)
_FLOW_SETS = 3
_SECONDS = 30.0
_ROUTINGS = (ERA, OSPF)


def carry_out(experiment: Experiment, runner: Runner) -> Section:
    design = experiment.design.heaviest_only(_FLOW_SETS, _SECONDS)
    variants = [replace(experiment, design=design, buffer_packets=size) for size in _BUFFER_PACKETS]
    tasks = [task for e in variants for routing in _ROUTINGS for task in e.simulations(routing)]
    runner.run(TITLE, tasks)
    by_size = {str(e.buffer_packets or "unlimited"): Measures(e, runner.results) for e in variants}
    *finite, unlimited = columns = list(by_size.values())
    rows: list[Row] = [
        *(c.row(columns) for c in CLAIMS),
        ["ERA over MPTCP satisfies most flows fully", *(most_satisfied(ERA, m) for m in columns)],
        ["Finite buffers widen the goodput gap", *(_wider(m, unlimited) for m in finite), ""],
        *(
            [f"Packets dropped, {routing.name}"]
            + [f"{m.simulated(routing, 'dropped_share').mean():.2%}" for m in columns]
            for routing in _ROUTINGS
        ),
    ]
    panels = [
        panel(title, "Buffer, packets per link", unit, partial(_by_size, by_size, name))
        for title, unit, name in (
            ("Total goodput", "Mbps", "goodput_mbps"),
            ("Mean delay", "ms", "delay_ms"),
        )
    ]
    return Section(
        TITLE,
        [
            "The paper simulates unlimited buffers, and conjectures that finite ones would widen "
            "ERA’s lead over OSPF. Here every link has a drop-tail buffer. The conjecture "
            "holds where the mean gain in goodput is above the gain with unlimited buffers.",
            describe_simulations(design),
        ],
        [Table("By buffer size, in packets per link.", ("Claim", *by_size), rows)],
        [Figure("ERA and OSPF by buffer size", "Means of the flow sets.", panels)],
    )


def _wider(finite: Measures, unlimited: Measures) -> Finding:
    change = float(np.mean(finite.goodput_gains() - unlimited.goodput_gains()))
    return finding(change, f"{100 * change:+.1f} points", round(change, 3) > 0)


def _by_size(by_size: dict[str, Measures], name: str, axes: Axes) -> None:
    for marker, routing in zip(MARKERS, _ROUTINGS, strict=False):
        means = [measures.simulated(routing, name).mean() for measures in by_size.values()]
        axes.plot(means, marker=marker, label=routing.name)
    axes.set_xticks(range(len(by_size)), by_size)
    axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
