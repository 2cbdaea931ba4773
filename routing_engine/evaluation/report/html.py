"""The report's page. Every name goes through Jinja's escaping."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version

from routing_engine.evaluation.answer import how_often
from routing_engine.evaluation.delays import FlowDelay
from routing_engine.evaluation.history import is_over
from routing_engine.evaluation.on_estimate import PAIRS_CAUTION
from routing_engine.evaluation.report import drawings
from routing_engine.evaluation.report.templates import page_environment
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, Assessment, LinkLoad
from routing_engine.evaluation.verdict import HEADLINES, SafetyVerdict, judge
from routing_engine.evaluation.week import Week
from routing_engine.model.differences import differences
from routing_engine.model.naming import name_link
from routing_engine.model.network import Link, Topology
from routing_engine.model.port_schedule import Schedule
from routing_engine.model.series import time_text
from routing_engine.model.window import WEEKDAYS, local_time_text
from routing_engine.support.wording import (
    duration,
    fixed,
    four_digits,
    padded_percent,
    percent,
    percent_ceiling,
    plural,
    price,
    rate,
)

SLOWEST_SHOWN = 10
# With these, the verdict and all that bears on it stay on the first sheet.
_DANGERS_ON_FIRST_PAGE = 5


@dataclass(frozen=True)
class Side:
    """One assessment, the network that it was made on, and what to call its routing."""

    title: str
    topology: Topology
    assessment: Assessment

    @cached_property
    def loads(self) -> dict[str, LinkLoad]:
        return {load.id: load for load in self.assessment.links}

    @cached_property
    def ceilings(self) -> dict[str, float | None]:
        """Each link's under its worst failure, where the counters give any."""
        found = self.assessment.ceilings
        return {each.id: each.worst for each in found.links} if found else {}

    def name(self, link_id: str) -> str:
        return name_link(self.topology, self.topology.link(link_id))

    def room(self, threshold: float, under_failure: bool) -> str:
        """Growth is rounded down, so that traffic which grows by this much still fits."""
        if caveat := self.assessment.growth_caveat:
            return caveat
        if not (growth := self.assessment.growth(threshold, under_failure)):
            return "No link has any load"
        change = math.floor((growth.factor - 1) * 1000 + 1e-6) / 1000
        if change < 0:
            return f"None: traffic would have to fall by {padded_percent(-change)}"
        return f"Traffic can grow by {padded_percent(change)}"

    def when(self, sample: int) -> str:
        """By the window's clocks, as the verdict gives it."""
        times, window = self.assessment.times, self.assessment.window
        if window:
            return local_time_text(times[sample], window.time_zone)
        return time_text(times[sample]) if times else ""


@dataclass(frozen=True)
class Report:
    """`facts` say who, when and from what. `assumed` are the warnings of the imports.

    `moved` holds the longitude and latitude that nodes were dragged to. `cautions` follow the
    assessment's own, before any figure. `name` is the one that it is saved under.

    The `verdict` is by default that of `after` alone. It `tells_new` dangers from known ones if it
    was judged beside the same question with nothing out. `schedule` is that of a solution
    that buys ports.
    """

    title: str
    after: Side
    before: Side | None = None
    facts: Mapping[str, str] = field(default_factory=dict)
    assumed: Sequence[str] = ()
    threshold: float = DEFAULT_THRESHOLD
    demand_scale: float = 1.0
    moved: Mapping[str, Sequence[float]] = field(default_factory=dict)
    cautions: Sequence[str] = ()
    name: str = ""
    verdict: SafetyVerdict | None = None
    tells_new: bool = False
    week: Week | None = None
    slowest: Sequence[FlowDelay] = ()
    schedule: Schedule | None = None

    def html(self) -> str:
        sides = [side for side in (self.before, self.after) if side]
        environment = page_environment("routing_engine.evaluation.report")
        environment.filters |= _FILTERS
        found = self.after.assessment
        verdict = self.verdict or judge(found, self.after.topology, self.threshold)
        said = {*verdict.reasons, *verdict.reservations}
        cautions = dict.fromkeys((*found.cautions, *self.cautions))
        notes = (note for side in reversed(sides) for note in side.assessment.notes)
        return environment.get_template("report.html").render(
            **vars(self) | {"verdict": verdict},
            sides=sides,
            heading=self._heading,
            leading=[caution for caution in cautions if caution not in said],
            unsafe_first=verdict.dangers[:_DANGERS_ON_FIRST_PAGE],
            unsafe_later=verdict.dangers[_DANGERS_ON_FIRST_PAGE:],
            often=how_often(found, self.threshold),
            node_names={node.id: node.name for side in sides for node in side.topology.nodes},
            worst_links=self._worst_links(),
            differences=differences(sides[0].topology, self.after.topology, self.demand_scale),
            assumptions=[
                x for x in dict.fromkeys((*notes, *self.assumed)) if x not in self.cautions
            ],
            assumed_links=list(_assumed_values(self.after.topology)),
            layout=drawings.Layout([side.topology for side in sides], self.moved),
            drawings=drawings,
            is_over=is_over,
            headlines=HEADLINES,
            pairs_caution=PAIRS_CAUTION if found.ceilings else "",
            weekdays=WEEKDAYS,
            release=version("flowfront"),
        )

    def _heading(self, side: Side) -> str:
        """An outage is no change to the network, so its two sides are no before and after."""
        if outage := side.assessment.outage:
            return (
                f"{side.title}, with {outage.names[0] if len(outage.names) == 1 else 'the outage'}"
            )
        if self.after.assessment.outage:
            return f"{side.title}, with nothing out"
        if not self.before:
            return side.title
        return f"{'After' if side is self.after else 'Before'}: {side.title}"

    def _worst_links(self) -> list[LinkLoad]:
        """The worst now, and those that were worst before, so that their relief shows."""
        ranked = [
            sorted(side.assessment.links, key=lambda load: -load.utilisation)[:count]
            for side, count in ((self.after, 12), (self.before, 4))
            if side
        ]
        ids = dict.fromkeys(load.id for loads in ranked for load in loads)
        return [self.after.loads[link_id] for link_id in ids if link_id in self.after.loads]


def report_title(network_name: str, found: Assessment) -> str:
    return f"{network_name}: {'maintenance' if found.outage else 'link loads'}"


def _assumed_values(topology: Topology) -> Iterator[str]:
    """A line for each circuit, or for each direction where the two differ."""

    def assumed(link: Link) -> str:
        capacity = [f"{_amount(link.capacity_mbps)} Mbps"] * link.capacity_assumed
        return ", ".join(capacity + [f"{_amount(link.delay_ms)} ms"] * link.delay_inferred)

    covered = set()
    for link in topology.links:
        if link.id not in covered and (values := assumed(link)):
            both_ways = link.reverse is not None and assumed(topology.link(link.reverse)) == values
            covered.add(link.reverse if both_ways else None)
            yield f"{name_link(topology, link, '–' if both_ways else '→')}: {values}"


def _amount(value: float) -> str:
    return fixed(value, 0) if value >= 1000 else four_digits(value)


def _rounded_up(share: float) -> int:
    """In whole per cent, so that a load over the threshold never reads as one within it."""
    return math.ceil(100 * share - 1e-7)


_FILTERS = {
    "percent": padded_percent,
    "short_percent": percent,
    "percent_ceiling": lambda share: percent_ceiling(share, padded=True),
    "rounded_up": _rounded_up,
    "amount": _amount,
    "duration": duration,
    "plural": plural,
    "price": price,
    "rate": rate,
}
