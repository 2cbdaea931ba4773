"""Real networks and their traffic, from which benchmarks work out counters."""

from datetime import date
from pathlib import Path

from benchmarks import abilene
from benchmarks.support import rocketfuel
from routing_engine import Basis, ReadOptions, read_flows, read_network

_GEANT_DAY = date(2005, 5, 5)


def real_case(name: str, folder: Path) -> tuple[Basis, tuple[object, ...]]:
    """A week of "abilene", a day of "geant", or one of Rocketfuel's such as "rf1755".

    With it come the arguments that read its network on the command line.
    """
    if name.startswith("rf"):
        graph, _, demands, *unit = rocketfuel(name)
        network, flows, options = Path(str(graph)), Path(str(demands)), ReadOptions(delay_unit="ms")
    else:
        network, unit, options = abilene.network(name), [], ReadOptions()
        is_week = name == "abilene"
        flows = (
            abilene.week_zip(1, folder) if is_week else abilene.geant_day_zip(_GEANT_DAY, folder)
        )
    topology = read_network(network, options, with_flows=False).topology
    read = read_flows(flows, topology, options)
    return Basis(topology, read.series or read.flows), (network, *unit)
