"""What an assessment finds. Utilisations are fractions, and a sample is an index into the times."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, dataclass, field

from routing_engine.errors import InputError
from routing_engine.evaluation.breach import Breach, count_flows, describe_breaches
from routing_engine.evaluation.ceilings import Ceilings
from routing_engine.evaluation.delays import Delays
from routing_engine.evaluation.history import History
from routing_engine.model.network import Topology
from routing_engine.model.plan import Floats
from routing_engine.model.records import Record, is_number
from routing_engine.model.scenario import INTACT, Scenario
from routing_engine.model.window import Coverage
from routing_engine.support.wording import listed, part_of, percent, plural, rate

# Raise it when the evaluator's answers change: a stored result of another is never reused.
EVALUATOR_REVISION = 2
DEFAULT_THRESHOLD = 0.8
MAX_THRESHOLD = 10
# Links times samples, of which a few tables are held in memory: three months of 1,500 links.
MAX_LOADS = 40_000_000
_FAILURE_NOUNS = {
    "link": "circuit",
    "node": "router",
    "risk_group": "risk group",
    "member": "bundle member",
}


@dataclass(frozen=True, slots=True)
class LinkLoad:
    """`now` is at the last sample. It, `p95` and `peak` are with nothing failed.

    `utilisation` is the worst over the samples and failures. `failure` is the index of the one
    that causes it, or None where none makes the peak worse. `p95_under_failure` is the 95th
    percentile of each sample's worst; an earlier release kept none.
    """

    id: str
    now: float
    p95: float
    peak: float
    peak_sample: int
    utilisation: float
    worst_sample: int
    failure: int | None
    p95_under_failure: float | None = None


@dataclass(frozen=True, slots=True)
class LostFlow:
    id: str
    source: str
    target: str
    peak_mbps: float


@dataclass(frozen=True, slots=True)
class CutOff:
    """Traffic with no path, which loads no link. `flows` holds only the largest."""

    peak_mbps: float = 0.0
    flow_count: int = 0
    flows: tuple[LostFlow, ...] = ()

    @classmethod
    def from_record(cls, record: Record | None) -> "CutOff":
        if record is None:
            return cls()
        return cls(**{**record, "flows": tuple(LostFlow(**flow) for flow in record["flows"])})


@dataclass(frozen=True)
class Recheck:
    """A solution on a later network. `max_utilisation` is the worst over the samples and
    failures that it was planned for. There are no `cautions` while it does as well as planned.
    `pending` are the changes to links that it counts on and the network lacks, in words.
    """

    max_utilisation: float
    cut_off_mbps: float
    cautions: tuple[str, ...]
    pending: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class FailureLoad:
    """With `links` down, `link` is the busiest, at `max_utilisation` in this `sample`.

    `own_mbps` is the peak traffic to and from a failed node, which `cut_off` leaves out.
    `cut_off_by_rules` is the part of `cut_off` whose rules forbid the IGP's routes.
    `flows_past_rules` break a rule that they keep with nothing failed. `p95` is the busiest
    link's 95th percentile under it; an earlier release kept none.
    """

    kind: str
    id: str
    name: str
    links: tuple[str, ...]
    max_utilisation: float
    link: str
    sample: int
    cut_off: CutOff
    own_mbps: float
    cut_off_by_rules: CutOff = field(default_factory=CutOff)
    flows_past_rules: int = 0
    p95: float | None = None

    @classmethod
    def from_record(cls, record: Record) -> "FailureLoad":
        cuts = {key: CutOff.from_record(record.get(key)) for key in ("cut_off", "cut_off_by_rules")}
        return cls(**{**record, **cuts, "links": tuple(record["links"])})


@dataclass(frozen=True, slots=True)
class Outage:
    """What is out throughout: its `names`, and the ids of what is down and what is drained.

    `links_reduced` are bundles that lose members and stay up.
    """

    names: tuple[str, ...]
    links_down: tuple[str, ...]
    nodes_down: tuple[str, ...]
    links_drained: tuple[str, ...]
    nodes_drained: tuple[str, ...]
    links_reduced: tuple[str, ...] = ()

    @classmethod
    def of(cls, scenario: Scenario, topology: Topology) -> "Outage | None":
        if scenario == INTACT:
            return None
        down, drained = (
            tuple(topology.links[link].id for link in positions(topology))
            for positions in (scenario.down_positions, scenario.drained_positions)
        )
        names = tuple(scenario.outage_names(topology))
        losing = (topology.links[link].id for link in scenario.capacity_shares(topology))
        reduced = tuple(link for link in losing if link not in down)
        return cls(names, down, scenario.failed_nodes, drained, scenario.drained_nodes, reduced)


@dataclass(frozen=True, slots=True)
class Growth:
    """All traffic can be multiplied by `factor` before `link` passes the threshold."""

    factor: float
    link: str


@dataclass(frozen=True, eq=False)
class Assessment:
    """`links` follow the topology's order, and the worst of `failures` comes first.

    `times` are Unix seconds, and empty for a single matrix. `total_mbps` and `busiest` have an
    entry for each sample, and `utilisations` a row for each link, all with nothing failed.
    If the routing is `policed`, `held_back_mbps` is the most that this keeps out of the network.
    For the OSPF baseline, `single_path_utilisation` is the busiest link's if no router ever splits.
    `breaches` has every rule that is broken, of the `flows_with_rules`. `unreachable_by_rules` is
    the part of `unreachable` whose rules forbid the IGP's routes.

    With an `outage`, "nothing failed" means nothing else. The traffic `at_failed_nodes` of it is
    not in `unreachable`. With a `window`, only the `whole_series` has the samples outside it.
    `worst_utilisations` are as `utilisations`, under each link's worst failure in each sample.
    `reservations` are what a verdict takes on trust. `untried_bundles` counts those of which no
    member was failed. Only estimated traffic has `ceilings`.
    """

    times: tuple[float, ...]
    total_mbps: tuple[float, ...]
    busiest: tuple[float, ...]
    links: tuple[LinkLoad, ...]
    failures: tuple[FailureLoad, ...]
    unreachable: CutOff
    notes: tuple[str, ...]
    utilisations: Floats | None = field(default=None, repr=False)
    policed: bool = False
    held_back_mbps: float = 0.0
    single_path_utilisation: float | None = None
    flows_with_rules: int = 0
    breaches: tuple[Breach, ...] = ()
    unreachable_by_rules: CutOff = field(default_factory=CutOff)
    outage: Outage | None = None
    at_failed_nodes: CutOff = field(default_factory=CutOff)
    window: Coverage | None = None
    reservations: tuple[str, ...] = ()
    history: History | None = field(default=None, repr=False)
    whole_series: History | None = field(default=None, repr=False)
    worst_utilisations: Floats | None = field(default=None, repr=False)
    delays: Delays | None = field(default=None, repr=False)
    untried_bundles: int = 0
    ceilings: Ceilings | None = field(default=None, repr=False)

    @property
    def flows_past_rules(self) -> int:
        """How many break a rule, with nothing failed or under any failure."""
        return count_flows(self.breaches)

    @property
    def peak_utilisation(self) -> float:
        """That of the busiest link, with nothing failed."""
        return max(self.busiest)

    @property
    def max_utilisation(self) -> float:
        """That of the busiest link, over all samples and failures."""
        return max(link.utilisation for link in self.links)

    @property
    def ranked_failures(self) -> list[FailureLoad]:
        """The failures as a reader needs them: by the traffic cut off, then by the busiest link."""
        return sorted(self.failures, key=lambda failure: -failure.cut_off.peak_mbps)

    @property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on what the loads leave out, and on broken rules. They lead every summary."""
        return tuple(self._cautions())

    @property
    def nothing_failed(self) -> str:
        """How a sentence names the case with no further failure, after "with"."""
        return "nothing else failed" if self.outage else "nothing failed"

    @property
    def time_zone(self) -> str:
        """That in which its times are told: the window's, or else UTC."""
        return self.window.time_zone if self.window else "UTC"

    @property
    def failures_tried(self) -> str:
        """How many of each kind, in words."""
        return count_failures(self.failures) or "None"

    @property
    def growth_caveat(self) -> str:
        """Why the loads say nothing of the room to grow, or "" where they do."""
        if self.unreachable.flow_count:
            return "None: some traffic already has no path"
        return "None: flows are held to their planned rates" if self.policed else ""

    def growth(self, threshold: float, under_failure: bool = False) -> Growth | None:
        """Return how far traffic can grow; None if policed, with no load, or no failure tried.

        Raises `InputError` for a threshold that is not a fraction of capacity.
        """
        check_threshold(threshold)
        loads = {link.id: link.utilisation if under_failure else link.peak for link in self.links}
        busiest = max(loads, key=loads.__getitem__)
        if self.policed or not loads[busiest] or (under_failure and not self.failures):
            return None
        return Growth(threshold / loads[busiest], busiest)

    def to_record(self, threshold: float = DEFAULT_THRESHOLD) -> Record:
        """Return JSON data, with the growth up to this threshold and no link's samples."""
        growth = {"normal": self.growth(threshold), "under_failure": self.growth(threshold, True)}
        limits = {case: limit and asdict(limit) for case, limit in growth.items()}
        return {
            "cautions": list(self.cautions),
            "max_utilisation": self.max_utilisation,
            "peak_utilisation": self.peak_utilisation,
            "growth": {"threshold": threshold, **limits, "caveat": self.growth_caveat},
            "policed": self.policed,
            "held_back_mbps": self.held_back_mbps,
            "single_path_utilisation": self.single_path_utilisation,
            "notes": list(self.notes),
            "links": list(map(asdict, self.links)),
            "failures": list(map(asdict, self.failures)),
            "unreachable": asdict(self.unreachable),
            "unreachable_by_rules": asdict(self.unreachable_by_rules),
            "flows_with_rules": self.flows_with_rules,
            "flows_past_rules": self.flows_past_rules,
            "breaches": [breach.to_record() for breach in self.breaches],
            **{name: list(getattr(self, name)) for name in ("times", "total_mbps", "busiest")},
            "outage": self.outage and asdict(self.outage),
            "at_failed_nodes": asdict(self.at_failed_nodes),
            "window": self.window and asdict(self.window),
            "reservations": list(self.reservations),
            "untried_bundles": self.untried_bundles,
            "ceilings": self.ceilings and self.ceilings.to_record(),
            "history": self.history and self.history.to_record(),
            "whole_series": self.whole_series and self.whole_series.to_record(),
        }

    @classmethod
    def from_record(cls, record: Record) -> "Assessment":
        """Read what `to_record` wrote."""
        outage, window = record.get("outage"), record.get("window")
        history, whole_series = record.get("history"), record.get("whole_series")
        return cls(
            links=tuple(LinkLoad(**link) for link in record["links"]),
            failures=tuple(map(FailureLoad.from_record, record["failures"])),
            unreachable=CutOff.from_record(record["unreachable"]),
            times=tuple(record["times"]),
            total_mbps=tuple(record["total_mbps"]),
            busiest=tuple(record["busiest"]),
            notes=tuple(record["notes"]),
            policed=record.get("policed", False),
            held_back_mbps=record.get("held_back_mbps", 0.0),
            single_path_utilisation=record.get("single_path_utilisation"),
            flows_with_rules=record.get("flows_with_rules", 0),
            breaches=tuple(map(Breach.from_record, record.get("breaches", ()))),
            unreachable_by_rules=CutOff.from_record(record.get("unreachable_by_rules")),
            outage=Outage(**{name: tuple(ids) for name, ids in outage.items()}) if outage else None,
            at_failed_nodes=CutOff.from_record(record.get("at_failed_nodes")),
            window=Coverage(**window) if window else None,
            reservations=tuple(record.get("reservations", ())),
            untried_bundles=record.get("untried_bundles", 0),
            ceilings=Ceilings.from_record(record.get("ceilings")),
            history=History.from_record(history) if history else None,
            whole_series=History.from_record(whole_series) if whole_series else None,
        )

    def _cautions(self) -> Iterator[str]:
        most_mbps, up_to = max(self.total_mbps), "Up to " if len(self.times) > 1 else ""
        if (lost := self.unreachable).flow_count:
            yield (
                f"{up_to}{rate(lost.peak_mbps)} of {rate(most_mbps)} is lost with "
                f"{self.nothing_failed}: there is no path for {plural(lost.flow_count, 'flow')}. "
                "That traffic is on no link, so the loads look lower."
            )
        if self.ceilings and self.ceilings.unfit_samples:
            yield self.ceilings.why_none[0]
        if self.window and self.window.unmeasured:
            yield self.window.unmeasured
        if cutting := [each for each in self.ranked_failures if each.cut_off.flow_count]:
            yield (
                f"Traffic is cut off by {len(cutting):,} of {plural(len(self.failures), 'failure')}"
                f": up to {rate(cutting[0].cut_off.peak_mbps)}, with {cutting[0].name} down."
            )
        yield from self._rule_cautions()
        if (self.single_path_utilisation or 0) > self.max_utilisation * (1 + 1e-9):
            yield describe_single_path(self.single_path_utilisation or 0)
        if self.held_back_mbps:
            share = "" if up_to else f", {part_of(self.held_back_mbps / most_mbps)} of the demand"
            yield (
                f"Policing holds back {up_to.lower()}{rate(self.held_back_mbps)}{share}. The loads "
                "hold only while every flow is kept to its planned rate."
            )

    def _rule_cautions(self) -> Iterator[str]:
        if self.unreachable_by_rules.flow_count:
            yield describe_forbidden(self.unreachable_by_rules, f"With {self.nothing_failed}")
        if cutting := [each for each in self.failures if each.cut_off_by_rules.flow_count]:
            worst = max(cutting, key=lambda each: each.cut_off_by_rules.peak_mbps)
            others = f" Rules cut traffic off under {len(cutting):,} failures." * (len(cutting) > 1)
            yield describe_forbidden(worst.cut_off_by_rules, f"With {worst.name} down") + others
        if always := [each for each in self.breaches if not each.failures]:
            yield f"With {self.nothing_failed}, the routing takes {describe_breaches(always)}"
        if added := [each for each in self.breaches if each.failures]:
            count = sum(failure.flows_past_rules > 0 for failure in self.failures)
            which = describe_breaches(added, [failure.name for failure in self.failures])
            takes = "takes" if count == 1 else "take"
            yield f"{count:,} of {plural(len(self.failures), 'failure')} {takes} {which}"


def count_failures(failures: Iterable[FailureLoad]) -> str:
    counts = Counter(failure.kind for failure in failures)
    return ", ".join(plural(counts[k], noun) for k, noun in _FAILURE_NOUNS.items() if counts[k])


def describe_forbidden(lost: CutOff, when: str) -> str:
    """Flows are named by id, as others between the same ends may have a path."""
    names = listed([f"flow {flow.id}" for flow in lost.flows], lost.flow_count)
    has, whose = ("has", "its") if lost.flow_count == 1 else ("have", "their")
    return (
        f"{when}, {plural(lost.flow_count, 'flow')} {has} no path because {whose} rules forbid "
        f"the IGP's route: {names}."
    )


def describe_single_path(utilisation: float) -> str:
    return (
        "Here a flow that loses its path is spread by ECMP. On routers that keep to one path, the "
        f"busiest link reaches {percent(utilisation)}."
    )


def check_assessable(link_count: int, sample_count: int) -> None:
    if not link_count:
        raise InputError("The topology has no links.")
    if link_count * sample_count > MAX_LOADS:
        raise InputError(
            f"{sample_count:,} samples on {link_count:,} links are more than the limit of "
            f"{MAX_LOADS:,} loads; use fewer samples."
        )


def check_threshold(threshold: float, name: str = "threshold") -> None:
    if not (is_number(threshold) and 0 < threshold <= MAX_THRESHOLD):
        raise InputError(f"{name}: expected a fraction above 0, such as 0.8, not {threshold!r}")
