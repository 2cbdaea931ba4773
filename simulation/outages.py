"""When each of the event loop's links is down."""

from collections import defaultdict

from simulation.layout import Wiring
from simulation.settings import SimulationSettings

Outages = dict[int, list[list[float]]]


def find_outages(wiring: Wiring, settings: SimulationSettings) -> Outages:
    """Return [from, until] spans by link index, in order, with overlaps merged."""
    outages: Outages = defaultdict(list)
    for failure in sorted(settings.failures, key=lambda failure: failure.at_s):
        until = min(failure.repaired_s or settings.seconds, settings.seconds)
        for link in (wiring.topology.link_index[failure.link], wiring.way_back[failure.link]):
            spans = outages[link]
            if spans and failure.at_s <= spans[-1][1]:
                spans[-1][1] = max(spans[-1][1], until)
            else:
                spans.append([failure.at_s, until])
    return dict(outages)
