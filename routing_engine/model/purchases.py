"""What is bought for a network, and when."""

from typing import Annotated, NamedTuple

from msgspec import Meta

from routing_engine.model.typed import Amount

MAX_QUARTERS, MAX_PORTS = 40, 1_000_000
MIN_PORT_GBPS, MAX_PORT_GBPS, MAX_PRICE = 1e-6, 1_000_000, 1e15


class Purchase(NamedTuple):
    """`ports` of `port_mbps` each, for both directions of a circuit, in service by `quarter`.

    `link` is the circuit's first direction, and quarter 0 is today. `cost` is that of them all.
    With no ports, it is the price of a proposed circuit itself.
    """

    quarter: Annotated[int, Meta(ge=0, le=MAX_QUARTERS)]
    link: str
    ports: Annotated[int, Meta(ge=0, le=MAX_PORTS)]
    port_mbps: Amount
    cost: Amount
