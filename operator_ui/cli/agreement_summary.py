"""Measured against modelled, in lines of text."""

from collections.abc import Iterator

from routing_engine.estimation.agreement import Agreement
from routing_engine.support.wording import percent, rate

_PORTS_SHOWN = 10


def agreement_lines(found: Agreement) -> Iterator[str]:
    yield "Measured against modelled"
    yield f"  {found.compared}"
    yield f"  {found.summary}"
    for port in found.ports[: min(found.disagreeing, _PORTS_SHOWN)]:
        loads = f"measured {rate(port.measured_mbps)}, modelled {rate(port.modelled_mbps)}"
        if port.samples > 1:
            loads += f" on average; beyond the noise in {percent(port.beyond_noise)} of the samples"
        yield f"    {port.name}: {loads}"
    if (more := found.disagreeing - _PORTS_SHOWN) > 0:
        yield f"    and {more:,} more, which --json lists"
    yield from (f"  {hint.text}" for hint in found.hints)
    yield from (f"  {caution}" for caution in found.cautions)
