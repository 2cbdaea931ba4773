"""What scaling down distorts, on networks small enough to simulate at full scale too."""

from dataclasses import replace

from benchmarks.support import SHARED, table
from routing_engine import library
from routing_engine.model.plan import Plan
from routing_engine.settings import SolveSettings
from routing_engine.solve import solve
from routing_engine.storage.plan_file import read_plan
from routing_engine.traffic import gravity_flows
from simulation.gain import gain_over
from simulation.ranges import simulate_with_range
from simulation.run import simulate
from simulation.settings import SimulationSettings

_ENLARGEMENT = 5
_SCALES = (1, 5, 20, 100, 500)
_CASES = (
    ("LP, MPTCP", "high50_lp.json", None),
    ("OSPF", "high50_ospf.json", None),
    ("OSPF, 1,000-packet buffers", "high50_ospf.json", 1000),
)
_GAIN_SCALES = (1, 20, 100)
_GAIN_SECONDS = 10
_LINK_MBPS = 1000
# A backbone, its flows, and the load on its busiest link on the quickest paths.
_BACKBONES = (("Abilene", 12, 2.5), ("Geant2012", 20, 2.0), ("Internetmci", 20, 1.5))
_BUFFERS_PACKETS = (None, 2000)


def measure() -> str:
    return "\n\n".join(
        [
            f"The LP's gain in goodput over OSPF in {_GAIN_SECONDS} s, on links of "
            f"{_LINK_MBPS:,} Mbps. Brackets give the range that a scaled run estimates.",
            _gains(),
            "Total goodput and mean delay in 20 s for the high50 plans of the next section, with "
            f"rates and capacities multiplied by {_ENLARGEMENT}:",
            _totals(),
        ]
    )


def _gains() -> str:
    rows = []
    for name, flow_count, utilisation in _BACKBONES:
        topology = library.load(f"topozoo/{name}").topology
        links = tuple(replace(link, capacity_mbps=_LINK_MBPS) for link in topology.links)
        topology = replace(topology, links=links)
        flows = gravity_flows(topology, utilisation=utilisation, count=flow_count)
        plans = [solve(topology, flows, SolveSettings(algorithm=each)) for each in ("lp", "ospf")]
        title = f"{name}, {flow_count} flows, {utilisation:.0%} load"
        for buffer in _BUFFERS_PACKETS:
            cells = [_gain(plans, buffer, scale) for scale in _GAIN_SCALES]
            rows.append([title, f"{buffer:,}" if buffer else "Unlimited", *cells])
    scaled = [f"Scaled down {scale} times" for scale in _GAIN_SCALES[1:]]
    return table(["Network", "Buffers, packets", "Full size", *scaled], rows)


def _gain(plans: list[Plan], buffer_packets: int | None, scale: int) -> str:
    settings = SimulationSettings(
        seconds=_GAIN_SECONDS, buffer_packets=buffer_packets, scale_down=scale
    )
    gain = gain_over(*(simulate_with_range(plan, 0, settings).to_record() for plan in plans))
    if gain is None:
        raise RuntimeError("OSPF delivered nothing")
    ends = f" ({gain.low:+.0%} to {gain.high:+.0%})" if scale > 1 else ""
    return f"{gain.simulated:+.1%}{ends}"


def _totals() -> str:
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
