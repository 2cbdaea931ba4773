"""What is bought for a network, and when."""

from typing import NamedTuple


class Purchase(NamedTuple):
    """`ports` of `port_mbps` each, for both directions of a circuit, in service by `quarter`.

    `link` is the circuit's first direction, and quarter 0 is today. `cost` is that of them all.
    With no ports, it is the price of a proposed circuit itself.
    """

    quarter: int
    link: str
    ports: int
    port_mbps: float
    cost: float
