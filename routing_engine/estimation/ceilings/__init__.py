"""The most that each link can carry, over every matrix that fits the counters."""

from routing_engine.estimation.ceilings.evidence import Counted, Evidence
from routing_engine.estimation.ceilings.finding import with_ceilings

__all__ = ["Counted", "Evidence", "with_ceilings"]
