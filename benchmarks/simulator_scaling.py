"""What scaling down distorts, on a network small enough to simulate at full scale too."""

from dataclasses import replace

from benchmarks.support import SHARED, table
from routing_engine.model.plan import Plan
from routing_engine.storage.plan_file import read_plan
from simulation.run import simulate
from simulation.settings import SimulationSettings

_ENLARGEMENT = 5
_SCALES = (1, 5, 20, 100, 500)
_CASES = (
    ("LP, MPTCP", "high50_lp.json", None),
    ("OSPF", "high50_ospf.json", None),
    ("OSPF, 1,000-packet buffers", "high50_ospf.json", 1000),
)


def measure() -> str:
    rows = []
    for title, name, buffer_packets in _CASES:
        plan = _enlarged(read_plan(SHARED / "reference" / "plans" / name))
        results = (
            simulate(plan, 0, SimulationSettings(buffer_packets=buffer_packets, scale_down=scale))
            for scale in _SCALES
        )
        cells = [f"{r.total_goodput_mbps:.0f} Mbps, {r.mean_delay_ms:.0f} ms" for r in results]
        rows.append([title, *cells])
    return table(["Scale-down", *map(str, _SCALES)], rows)


def _enlarged(plan: Plan) -> Plan:
    links = tuple(
        replace(link, capacity_mbps=link.capacity_mbps * _ENLARGEMENT)
        for link in plan.topology.links
    )
    solution = replace(plan.solutions[0], rates_mbps=plan.solutions[0].rates_mbps * _ENLARGEMENT)
    return replace(plan, topology=replace(plan.topology, links=links), solutions=(solution,))
