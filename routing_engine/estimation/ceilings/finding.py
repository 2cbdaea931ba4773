"""The ceilings of one assessment, in a fixed amount of work."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from routing_engine.estimation.ceilings.evidence import Evidence, by_links_down, counted_samples
from routing_engine.estimation.ceilings.feasibility import Feasibility
from routing_engine.estimation.ceilings.fitting_set import Budget, FittingSet
from routing_engine.estimation.ceilings.question import Question
from routing_engine.estimation.ceilings.search import Highest, Search
from routing_engine.estimation.ceilings.stretch import Columns, Stretch
from routing_engine.estimation.measured_pairs import MeasuredPairs
from routing_engine.estimation.observations import Observations
from routing_engine.estimation.tolerance import MOST_NOISE, check_noise, port_capacities_mbps
from routing_engine.evaluation.ceilings import (
    Ceiling,
    Ceilings,
    CounterReading,
    LinkCeiling,
    SampleCeilings,
)
from routing_engine.evaluation.result import Assessment
from routing_engine.model.basis import Basis
from routing_engine.model.blocks import numbered
from routing_engine.model.decision import Decision
from routing_engine.model.failures import failure_scenario
from routing_engine.model.plan import Floats, Ints
from routing_engine.model.series import time_text
from routing_engine.support.progress import SILENT, Monitor
from routing_engine.support.wording import listed, percent, percent_ceiling, plural

# A few seconds of the solver's time.
WORK = 2e9
# How much of it may be spent by the end of each step.
_FITTING, _INTACT, _NETWORK, _LINKS = 0.25, 0.4, 0.75, 0.9
_WORST_LINKS, _SAMPLES_LOWERED = 12, 24
_NOTICEABLE = 0.01
_NOT_ITS_COUNTERS = (
    "This traffic is more than the counters allow, so it is not their estimate, and they give it "
    "no ceiling."
)
_POLICED = "Flows are held to planned rates, so the counters give the loads no ceiling."


def with_ceilings(
    found: Assessment,
    basis: Basis,
    decision: Decision,
    evidence: Evidence,
    monitor: Monitor = SILENT,
    work: float = WORK,
) -> Assessment:
    """Return the assessment of this basis and decision, with what the counters prove of it.

    More `work` makes more of the ceilings tight. Raises `InputError` for an impossible noise.
    """
    check_noise(evidence.noise)
    if decision.policed:
        return replace(found, ceilings=Ceilings(evidence.noise, why_none=(_POLICED,)))
    whole = replace(basis, window=None)
    pairs = (pair for seen in evidence.observed for pair in seen.problem.flows)
    question = Question(
        whole, decision, pairs, evidence.flow_count, evidence.scale, evidence.growth
    )
    has_window = basis.window is not None
    part = monitor.part(0, 0.5 if has_window else 1)
    ceilings = _Finder(found, basis, question, evidence, part, work).ceilings()
    if _passes(found, ceilings):
        none = Ceilings(evidence.noise, why_none=(_NOT_ITS_COUNTERS,))
        return replace(found, ceilings=replace(none, busiest_counter=ceilings.busiest_counter))
    if has_window:
        at_any_time = _Finder(found, whole, question, evidence, monitor.part(0.5, 1), work / 2)
        ceilings = replace(ceilings, whole_series=at_any_time.ceilings().by_sample)
    return replace(found, ceilings=ceilings)


def _passes(found: Assessment, ceilings: Ceilings) -> bool:
    """Whether the traffic loads a link clearly more than any that fits the counters could."""
    leeway = 1 + 2 * (ceilings.noise or 0)
    return any(
        ceiling.worst is not None and link.utilisation > ceiling.worst * leeway + _NOTICEABLE
        for link, ceiling in zip(found.links, ceilings.links, strict=False)
    )


class _Finder:
    def __init__(
        self,
        found: Assessment,
        basis: Basis,
        question: Question,
        evidence: Evidence,
        monitor: Monitor,
        work: float,
    ) -> None:
        self._found, self._basis, self._question = found, basis, question
        self._evidence, self._monitor, self._work = evidence, monitor, work
        self._times_s = basis.series.times_s if basis.series else None
        self._count = 1 if self._times_s is None else len(self._times_s)
        self._feasibility, self._budget = Feasibility(evidence.noise), Budget(work * _FITTING)
        self._has_counters, self._had_links_down = np.zeros((2, self._count), dtype=bool)
        self._counted = np.full(self._count, np.nan)
        self._busiest_counter: CounterReading | None = None

    def ceilings(self) -> Ceilings:
        stretches, feasibility = list(self._stretches()), self._feasibility
        needed = feasibility.noise_needed
        none = (None,) * self._count
        ceilings = Ceilings(
            self._evidence.noise,
            why_none=tuple(self._left_out()),
            notes=tuple(self._notes()),
            unfit_samples=len(feasibility.unfit),
            noise_needed=needed if feasibility.unfit and math.isfinite(needed) else None,
            busiest_counter=self._busiest_counter,
            by_sample=SampleCeilings(none, none, _figures(self._counted)),
        )
        if not stretches:
            return ceilings
        failures = [failure_scenario(each.kind, each.id) for each in self._found.failures]
        search = Search(self._question, stretches, failures, self._count, self._monitor)
        self._lower(search)
        return self._with_proofs(ceilings, search)

    def _stretches(self) -> Iterator[Stretch]:
        evidence = self._evidence
        parts = zip(evidence.counted, evidence.observed, evidence.measured_pairs, strict=True)
        for counted, seen, measured in parts:
            samples, rows = counted_samples(counted.counters, self._times_s)
            is_new = ~self._has_counters[samples]
            samples, rows = samples[is_new], rows[is_new]
            if not len(samples):
                continue
            self._has_counters[samples] = True
            rates_mbps = np.where(seen.in_network, counted.counters.rates_mbps[rows], np.nan)
            pairs, measured_mbps = _measured(measured, seen, rows)
            capacities_mbps = port_capacities_mbps(counted.topology, seen.counted)
            capacities_mbps = np.append(capacities_mbps, np.full(len(pairs), np.inf))
            for downs, group in by_links_down(seen, rates_mbps):
                self._monitor.report("Finding ceilings", 0)
                columns = Columns(self._question, seen, downs, pairs)
                self._had_links_down[samples[group]] = any(downs)
                self._note_readings(columns, samples[group], rates_mbps[group])
                read_mbps = np.hstack([rates_mbps[group], measured_mbps[group]])
                fitting = FittingSet(columns.matrix, read_mbps, capacities_mbps, self._monitor)
                yield from self._fitted(columns, samples[group], fitting)

    def _fitted(self, columns: Columns, samples: Ints, fitting: FittingSet) -> Iterator[Stretch]:
        misfits = np.empty(len(samples))
        for first, demands_mbps in numbered(self._basis.demands_mbps):
            rows = np.flatnonzero((first <= samples) & (samples < first + len(demands_mbps)))
            if len(rows):
                own_mbps = demands_mbps[samples[rows] - first]
                loads_mbps = columns.readings_mbps(own_mbps, fitting.rates_mbps[rows])
                misfits[rows] = fitting.misfits(rows, loads_mbps)
        noises = self._feasibility.noises(fitting, samples, misfits, self._budget)
        if (kept := ~np.isnan(noises)).any():
            yield Stretch(self._question, columns, samples[kept], fitting.only(kept, noises[kept]))

    def _note_readings(self, columns: Columns, samples: Ints, rates_mbps: Floats) -> None:
        """What was counted on a link that loses no traffic is a fact, whatever the model says."""
        per_mbps, ports = self._question.per_mbps(), columns.unchanged_ports
        capacities_mbps = np.divide(1, per_mbps, np.zeros(len(per_mbps)), where=per_mbps > 0)
        capacities_mbps = columns.counted_links[ports] @ capacities_mbps
        ports, capacities_mbps = ports[capacities_mbps > 0], capacities_mbps[capacities_mbps > 0]
        read = rates_mbps[:, ports] / capacities_mbps
        if np.isnan(read).all():
            return
        self._counted[samples] = np.fmax.reduce(read, axis=1)
        row, port = np.unravel_index(np.nanargmax(read), read.shape)
        if not self._busiest_counter or read[row, port] > self._busiest_counter.utilisation:
            positions = sorted(columns.counted_links[ports[[port]]].indices)
            links = tuple(self._question.topology.links[link].id for link in positions)
            self._busiest_counter = CounterReading(float(read[row, port]), links, int(samples[row]))

    def _lower(self, search: Search) -> None:
        """First what decides the verdict, then the worst links, some samples, and the rest."""
        samples, cases = search.samples, search.all_cases
        worst = np.argsort([-link.utilisation for link in self._found.links], kind="stable")
        spaced = samples[:: -math.ceil(len(samples) / _SAMPLES_LOWERED)]
        steps = [
            (_INTACT, search.intact_cases, samples),
            (_NETWORK, cases, samples),
            *((_LINKS, cases[search.links == link], samples) for link in worst[:_WORST_LINKS]),
            (1.0, cases, samples),
            *((1.0, cases, np.array([sample])) for sample in spaced),
            *((1.0, cases[search.links == link], samples) for link in worst[_WORST_LINKS:]),
        ]
        for done, (share, some_cases, some_samples) in enumerate(steps):
            self._monitor.report("Finding ceilings", (1 + done / len(steps)) / 2)
            self._budget.allowed = share * self._work
            search.lower(some_cases, some_samples, self._budget)

    def _with_proofs(self, ceilings: Ceilings, search: Search) -> Ceilings:
        samples, both = search.samples, (search.intact_cases, search.all_cases)
        normal, worst = (self._ceiling(search.highest(cases, samples)) for cases in both)
        intact, failed = (_figures(search.by_sample(cases)) for cases in both)
        by_sample = replace(ceilings.by_sample, normal=intact, worst=failed)
        ceilings = replace(ceilings, by_sample=by_sample)
        why_none = [*ceilings.why_none, *([] if worst else [self._unbounded(search)])]
        if not worst or len(samples) < self._count:
            others = [each for each in ceilings.by_sample.worst if each is not None]
            if others:
                when = " under any failure" * bool(self._found.failures)
                rest = "sample" if len(others) == 1 else f"{len(others):,} samples"
                why_none.append(
                    f"In the other {rest}, no link can pass {percent_ceiling(max(others))}{when}."
                )
        ceilings = replace(ceilings, why_none=tuple(why_none))
        if len(samples) < self._count:
            return ceilings
        (of_normal, _), (of_worst, are_tight) = (search.by_link(cases, samples) for cases in both)
        ids = (link.id for link in self._found.links)
        rows = zip(ids, _figures(of_normal), _figures(of_worst), are_tight.tolist(), strict=True)
        links = tuple(LinkCeiling(*row) for row in rows)
        return replace(ceilings, normal=normal, worst=worst, links=links)

    def _ceiling(self, highest: Highest) -> Ceiling | None:
        utilisation, link, failure, sample, is_tight = highest
        if math.isinf(utilisation):
            return None
        return Ceiling(utilisation, self._found.links[link].id, failure, sample, is_tight)

    def _left_out(self) -> Iterator[str]:
        feasibility, noise = self._feasibility, percent(self._evidence.noise)
        if unfit := feasibility.unfit:
            remedy = f"Not even {percent(MOST_NOISE)} of noise explains them."
            if math.isfinite(feasibility.noise_needed):
                remedy = f"They would need a noise of {percent(feasibility.noise_needed)}."
            yield (
                f"No traffic fits the counters within {noise}{self._in(unfit)}, so they prove no "
                f"ceiling. {remedy} A metric, a link or a counter may be wrong: compare the "
                "measured loads with the modelled."
            )
        if count := feasibility.unchecked:
            yield (
                f"In {plural(count, 'sample')} the estimate is far from the counters, and it would "
                "take too long to find whether any traffic fits them. They give no ceiling."
            )
        if len(uncounted := np.flatnonzero(~self._has_counters)):
            yield f"There are no counters{self._in(uncounted.tolist())}, and so no ceiling."

    def _unbounded(self, search: Search) -> str:
        samples, flows = search.unseen()
        if not samples.any():
            return "Too many counters are missing to work out a ceiling for every link in time."
        names = {node.id: node.name for node in self._question.topology.nodes}
        ends = (self._question.flows[flow] for flow in np.flatnonzero(flows))
        pairs = list(dict.fromkeys(f"{names[f.source]} to {names[f.target]}" for f in ends))
        return (
            f"No counter sees some of the traffic{self._in(np.flatnonzero(samples).tolist())}, so "
            f"the links that it crosses have no ceiling. That is so from {listed(pairs)}."
        )

    def _notes(self) -> Iterator[str]:
        if count := self._feasibility.widened:
            yield (
                f"To save time, the counters of {plural(count, 'sample')} are allowed up to "
                f"{percent_ceiling(self._feasibility.widest)} of noise, within which the estimate "
                "fits them."
            )
        if len(samples := np.flatnonzero(self._had_links_down)):
            yield (
                f"A circuit reads 0{self._in(samples.tolist())}, and the ceilings allow for its "
                "having been down. They take it to be up again, and leave out any traffic that "
                "then had no path."
            )

    def _in(self, samples: list[int]) -> str:
        if self._times_s is None or self._count == 1:
            return ""
        first = time_text(self._times_s[min(samples)])
        if len(samples) == 1:
            return f" in the sample of {first}"
        return f" in {len(samples):,} of {self._count:,} samples, the first at {first}"


def _measured(measured: MeasuredPairs, seen: Observations, rows: Ints) -> tuple[Ints, Floats]:
    """The pairs that have a path and a measured flow, and their traffic in these rows."""
    ends = {(flow.source, flow.target) for flow in measured.flows}
    is_measured = np.array([(pair.source, pair.target) in ends for pair in seen.problem.flows])
    if not len(pairs := np.flatnonzero(is_measured & seen.reachable)):
        return pairs, np.empty((len(rows), 0))
    return pairs, np.array([measured.by_pair_mbps(row)[pairs] for row in rows.tolist()])


def _figures(values: Floats) -> tuple[float | None, ...]:
    return tuple(value if math.isfinite(value) else None for value in values.tolist())
