"""The PromQL that a source sends, and the presets that a source starts from."""

from typing import NamedTuple

from operator_ui.models import PrometheusSource

# The octets between the last scrapes of two steps, over the time between those scrapes. Where a
# scrape has failed, the slope of the others. `rate` would need two scrapes in every step, and gives
# too little for a step that has scrapes for only a part of it. A reset leaves a gap.
_BPS_OF_OCTETS = (
    "8 * (({totals} - {totals} offset $step)"
    " / (timestamp({totals}) - timestamp({totals} offset $step)) >= 0"
    " or deriv({totals}[$step]) >= 0) unless resets({totals}[$step]) > 0"
)


class Preset(NamedTuple):
    name: str
    reading: str
    in_query: str
    out_query: str


SNMP_EXPORTER = Preset("snmp_exporter", "octets", "ifHCInOctets", "ifHCOutOctets")
# For targets that are scraped at a management address, which the topology does not know.
_BY_SYSTEM_NAME = "({}) * on (instance) group_left (sysName) max by (instance, sysName) (sysName)"
PRESETS = (
    SNMP_EXPORTER,
    Preset(
        "snmp_exporter, with routers known by their sysName",
        "bps",
        _BY_SYSTEM_NAME.format(_BPS_OF_OCTETS.format(totals=SNMP_EXPORTER.in_query)),
        _BY_SYSTEM_NAME.format(_BPS_OF_OCTETS.format(totals=SNMP_EXPORTER.out_query)),
    ),
)


def queries_of(source: PrometheusSource) -> dict[str, str]:
    """For each direction that it has, a query for bits per second."""
    given = {"in": source.in_query, "out": source.out_query}
    form = _BPS_OF_OCTETS if source.reading == source.Reading.OCTETS else "{totals}"
    return {
        direction: form.format(totals=query).replace("$step", f"{source.step_s}s")
        for direction, query in given.items()
        if query
    }
