"""In what a state on the way to the new metrics is worse than the start."""

from collections.abc import Iterator

import numpy as np

from routing_engine.evaluation.cautions import OVERLOADED_ABOVE
from routing_engine.export.metrics.loads import Loads
from routing_engine.model.naming import name_link
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.support.wording import percent

_ROUNDING = 1 + 1e-9


class Warnings:
    """`limits` are those of the links that are set aside, and NaN for the others."""

    def __init__(self, network: Topology, start: Loads, end: Loads, limits: Floats) -> None:
        self._network, self._start, self._end, self._limits = network, start, end, limits

    def about(self, loads: Loads) -> Iterator[str]:
        """The busiest link can hide another, and the worst failure what happens without one."""
        start, end, is_counted = self._start, self._end, np.isnan(self._limits)
        busiest, intact = (x[is_counted].max(initial=0) for x in (start.worst, start.intact))
        told = set[int]()
        for link in _above(loads.worst * is_counted, busiest):
            if loads.worst[link] == loads.intact[link]:
                told.add(link)
            when = " under a failure" * (link not in told)
            yield f"{self._reaches(link, loads.worst)}{when}, {_from(loads.worst[link], busiest)}"
        # Protection may cost the intact network something for good, which is no fault of a step.
        allowed = max(intact, min(end.intact[is_counted].max(initial=0), OVERLOADED_ABOVE))
        for link in _above(loads.intact * is_counted, allowed) - told:
            told.add(link)
            reaches = self._reaches(link, loads.intact)
            yield f"{reaches} with nothing failed, {_from(loads.intact[link], intact)}"
        is_sound = np.maximum(start.intact, end.intact) <= OVERLOADED_ABOVE
        for link in _above(loads.intact * is_sound, OVERLOADED_ABOVE) - told:
            told.add(link)
            yield f"{self._reaches(link, loads.intact)}, and is overloaded neither before nor after"
        for link in _above(loads.worst * ~is_counted, np.fmax(self._limits, start.worst)) - told:
            limit = percent(self._limits[link])
            yield f"{self._reaches(link, loads.worst)}, and is exempt with its own limit of {limit}"

    def _reaches(self, link: int, utilisations: Floats) -> str:
        name = name_link(self._network, self._network.links[link])
        return f"{name} reaches {percent(utilisations[link])}"


def _above(utilisations: Floats, limits: Floats | float) -> set[int]:
    """The link that is furthest above its limit, if any is."""
    excess = utilisations - limits * _ROUNDING
    return {int(excess.argmax())} if excess.max(initial=0) > 0 else set()


def _from(share: float, start: float) -> str:
    just = "just " * (percent(share) == percent(start))
    return f"{just}above the {percent(start)} of the busiest link at the start"
