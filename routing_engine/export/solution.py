"""One solution as a plan of its own, or as a table of paths."""

from collections.abc import Iterator
from dataclasses import replace

from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.model.decision import follows_segments
from routing_engine.model.igp_metrics import with_igp_costs
from routing_engine.model.network import Flow, Topology
from routing_engine.model.plan import ABOUT_THE_WHOLE_FRONT, LinkPath, Plan
from routing_engine.routings.explicit import with_paths
from routing_engine.storage.plan_file import plan_to_json

_COLUMNS = (
    *("flow", "source", "target", "protocol", "demand_mbps", "flow_rate_mbps"),
    *("path", "rate_mbps", "share", "delay_ms", "nodes", "links"),
)


def solution_json(plan: Plan, index: int) -> str:
    """Return a plan file that holds this solution alone."""
    report = {key: value for key, value in plan.report.items() if key not in ABOUT_THE_WHOLE_FRONT}
    plan, index = with_paths(plan, index)
    # Whoever follows policies has to know the IGP's costs, also where they were its delays.
    topology = with_igp_costs(plan.topology) if follows_segments(plan, index) else plan.topology
    return plan_to_json(replace(plan.only(index), topology=topology, report=report), packed=False)


def paths_csv(plan: Plan, index: int) -> str:
    """Return a row for every path in use, and one without a path for every starved flow."""
    plan, index = with_paths(plan, index)
    rates = plan.rates_by_flow(plan.solutions[index])
    rows = [
        row
        for flow, paths, flow_rates in zip(plan.flows, plan.paths, rates, strict=True)
        for row in _rows(plan.topology, flow, paths, flow_rates)
    ]
    return csv_text(_COLUMNS, rows)


def _rows(
    topology: Topology, flow: Flow, paths: tuple[LinkPath, ...], rates_mbps: list[float]
) -> Iterator[list[object]]:
    total_mbps = sum(rates_mbps)
    about = [flow.id, flow.source, flow.target, flow.protocol, flow.demand_mbps, _tidy(total_mbps)]
    if total_mbps == 0:
        yield [*about, "", 0, "", "", "", ""]
    for number, (path, rate_mbps) in enumerate(zip(paths, rates_mbps, strict=True)):
        if rate_mbps > 0:
            links = [topology.link(link_id) for link_id in path]
            nodes = [flow.source, *(link.target for link in links)]
            yield [
                *about,
                number,
                _tidy(rate_mbps),
                _tidy(rate_mbps / total_mbps),
                _tidy(sum(link.delay_ms for link in links)),
                " > ".join(topology.node(node_id).name for node_id in nodes),
                " > ".join(path),
            ]


def _tidy(value: float) -> float:
    """Drop the last digits, which hold only rounding noise."""
    return float(f"{value:.10g}")
