"""Where and when, in the words of a verdict."""

from dataclasses import dataclass

from routing_engine.evaluation.result import Assessment
from routing_engine.model.naming import name_link
from routing_engine.model.network import Topology
from routing_engine.model.window import local_time_text


@dataclass(frozen=True)
class Places:
    """Names the links and samples of what was `found`, for sentences about a `threshold`."""

    found: Assessment
    topology: Topology
    threshold: float

    def _link(self, link_id: str) -> str:
        return name_link(self.topology, self.topology.link(link_id))

    def _when(self, sample: int) -> str:
        times, zone = self.found.times, self.found.time_zone
        return f", on {local_time_text(times[sample], zone)}" if times else ""
