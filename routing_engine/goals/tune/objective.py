"""What a search for metrics makes least: the busiest link, or the cost of ports."""

from typing import NamedTuple

from routing_engine.model.plan import Floats


class Ports(NamedTuple):
    """The cost of the ports that keep every link within `threshold`, in place of the busiest link.

    The arrays are by link, and the same for both directions of a circuit. A port adds its rate to
    both. A circuit whose ports cost 0 is not counted.
    """

    threshold: float
    port_mbps: Floats
    port_cost: Floats
