"""What an operator has to know to read a schedule of ports."""

from collections.abc import Iterator

import numpy as np

from routing_engine.goals.expand.needs import Needs
from routing_engine.goals.expand.terms import ExpandReport, ExpandSettings
from routing_engine.goals.goal import STOPPED
from routing_engine.model.basis import Basis
from routing_engine.model.growth import Growth
from routing_engine.model.naming import name_circuit
from routing_engine.support.wording import listed, percent


def expansion_notes(
    basis: Basis, settings: ExpandSettings, front: list[Needs], report: ExpandReport
) -> Iterator[str]:
    if report.get("cancelled"):
        yield STOPPED
    growth, circuits = Growth.of(settings.to_record()), front[0].circuits
    yield (
        f"The ports are for a threshold of {percent(settings.target_utilisation or 0)}, as traffic "
        f"grows by {growth.describe()}. Quarter 0 is today. A port has to be in service by the "
        "start of its quarter, so order it ahead."
    )
    bought = np.max([needs.ports[-1] for needs in front], axis=0)
    if len(mixed := np.flatnonzero(circuits.is_mixed(bought) & (circuits.members > 1))):
        names = [name_circuit(basis.topology, basis.topology.link(circuits.ids[x])) for x in mixed]
        yield f"The ports are not of their members' speed on: {listed(names)}."
