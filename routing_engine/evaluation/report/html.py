"""The report's page. Every name goes through Jinja's escaping."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib.metadata import version

from routing_engine.evaluation.report import drawings
from routing_engine.evaluation.report.templates import page_environment
from routing_engine.evaluation.result import DEFAULT_THRESHOLD, Assessment, LinkLoad
from routing_engine.model.differences import differences
from routing_engine.model.naming import name_ends
from routing_engine.model.network import Link, Topology
from routing_engine.model.series import time_text
from routing_engine.support.wording import fixed, four_digits, padded_percent


@dataclass(frozen=True)
class Side:
    """One assessment, the network that it was made on, and what to call it."""

    title: str
    topology: Topology
    assessment: Assessment

    @cached_property
    def loads(self) -> dict[str, LinkLoad]:
        return {load.id: load for load in self.assessment.links}

    def name(self, link_id: str) -> str:
        return name_ends(self.topology, self.topology.link(link_id))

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
        return time_text(self.assessment.times[sample]) if self.assessment.times else ""


@dataclass(frozen=True)
class Report:
    """`facts` say who, when and from what. `assumed` are the warnings of the imports.

    `moved` holds the longitude and latitude that nodes were dragged to. `cautions` follow the
    assessment's own, before any figure.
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

    def html(self) -> str:
        sides = [side for side in (self.before, self.after) if side]
        environment = page_environment("routing_engine.evaluation.report")
        environment.filters |= {"percent": padded_percent, "amount": _amount}
        notes = (note for side in reversed(sides) for note in side.assessment.notes)
        return environment.get_template("report.html").render(
            **vars(self),
            sides=sides,
            leading=list(dict.fromkeys((*self.after.assessment.cautions, *self.cautions))),
            node_names={node.id: node.name for side in sides for node in side.topology.nodes},
            worst_links=self._worst_links(),
            differences=differences(sides[0].topology, self.after.topology, self.demand_scale),
            assumptions=[
                x for x in dict.fromkeys((*notes, *self.assumed)) if x not in self.cautions
            ],
            assumed_links=list(_assumed_values(self.after.topology)),
            layout=drawings.Layout([side.topology for side in sides], self.moved),
            drawings=drawings,
            release=version("flowfront"),
        )

    def _worst_links(self) -> list[LinkLoad]:
        """The worst now, and those that were worst before, so that their relief shows."""
        ranked = [
            sorted(side.assessment.links, key=lambda load: -load.utilisation)[:count]
            for side, count in ((self.after, 12), (self.before, 4))
            if side
        ]
        ids = dict.fromkeys(load.id for loads in ranked for load in loads)
        return [self.after.loads[link_id] for link_id in ids if link_id in self.after.loads]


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
            source, target = (topology.node(end).name for end in (link.source, link.target))
            yield f"{source} {'–' if both_ways else '→'} {target}: {values}"


def _amount(value: float) -> str:
    return fixed(value, 0) if value >= 1000 else four_digits(value)
