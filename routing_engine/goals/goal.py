"""What a goal is: the question that a run answers, and all that is needed to show the answer."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Literal, TypeVar

import numpy as np

from routing_engine.errors import InputError
from routing_engine.goals.reports import RunReport
from routing_engine.model import proof
from routing_engine.model.network import FlowSet, Topology
from routing_engine.model.plan import Floats, Plan, Solution
from routing_engine.model.run_settings import RunSettings
from routing_engine.model.series import Series, flows_of
from routing_engine.support.progress import Monitor
from routing_engine.support.wording import fixed, listed, padded_percent, price

# The settings that a goal's functions are given are of its own `settings_type`.
Replanner = Callable[[Plan, int, Topology, FlowSet | Series, Any, Monitor], Plan]
Settings = TypeVar("Settings")
Unit = Literal["Mbps", "ms", "fraction", "count", "cost"]

_ROUNDING = 1e-12
_COMMON_SETTINGS = ("goal", "algorithm", "count_acks", "seed")
_WORK = {"refine": "Refining", "replan": "Replanning", "upgrades": "Pricing upgrades"}
_WRITTEN: dict[Unit, Callable[[float], str]] = {
    "Mbps": lambda value: f"{fixed(value, 1)} Mbps",
    "ms": lambda value: f"{fixed(value, 2)} ms",
    "fraction": padded_percent,
    "count": lambda value: fixed(value, 0),
    "cost": price,
}


@dataclass(frozen=True)
class Axis:
    """One figure that a goal trades against another.

    `figure` is a field of `Solution` or, given a `measure`, a name in its `figures`. `target`
    names a request for the best solution that does at least this well here, and `unmet` refuses
    one, given `{wanted}` and `{best}`. `not_found` does so where no floor proves it out of reach.
    `baseline_label` replaces `label` for OSPF and ECMP.
    In a sentence, a count is followed by the first of its `nouns` for one, or else the second.
    On the axis of what a replan changes, `least_label` names the point that changes least.
    """

    figure: str
    label: str
    unit: Unit
    higher_is_better: bool
    target: str
    target_label: str
    unmet: str
    baseline_label: str = ""
    measure: Callable[[Plan, Solution], float] | None = None
    nouns: tuple[str, ...] = ()
    not_found: str = ""
    least_label: str = ""

    def value(self, solution: Solution) -> float:
        return solution.figures[self.figure] if self.measure else getattr(solution, self.figure)

    def score(self, value: float) -> float:
        """Lower is better."""
        return -value if self.higher_is_better else value

    def refusal(self, wanted: float, best: float, floor: float = 0.0) -> str:
        """Why a target is not met. Nothing at all does better than the proven `floor`."""
        is_proven = floor > wanted or not self.not_found
        return (self.unmet if is_proven else self.not_found).format(wanted=wanted, best=best)

    def written(self, value: float) -> str:
        noun = f" {self.nouns[int(value != 1)]}" if self.nouns else ""
        return _WRITTEN[self.unit](value) + noun


DELAY = Axis(
    "delay_ms",
    "Mean delay",
    "ms",
    higher_is_better=False,
    target="at_most_ms",
    target_label="Delay at most",
    unmet="No solution is within {wanted:g} ms; the least is {best:g} ms.",
)


def _busiest(plan: Plan, solution: Solution) -> float:
    """Of the links that are not set aside."""
    from routing_engine.analysis import worst_utilisations

    utilisations = worst_utilisations(plan, solution)
    utilisations[[plan.topology.link_index[link] for link in plan.report.get("held", ())]] = 0
    return float(utilisations.max(initial=0))


BUSIEST = Axis(
    "busiest_utilisation",
    "Busiest link",
    "fraction",
    higher_is_better=False,
    target="at_most_utilisation",
    target_label="No link above",
    unmet="No solution keeps every link within {wanted:.2%}; the least is {best:.2%}.",
    measure=_busiest,
    not_found="No solution was found within {wanted:.2%}, though none is ruled out; "
    "the least found is {best:.2%}.",
)
CHURN = Axis("churn_mbps", "Traffic moved", "Mbps", False, "", "", "", least_label="Least moved")
STOPPED = "The run was stopped: this is the best front it had found."


def proven_floor(report: Mapping[str, Any]) -> float:
    """No solution of the run's kind has a less busy busiest link."""
    return max(report.get("utilisation_bound") or 0.0, report.get("any_path_bound") or 0.0)


def missed_target(settings: Any, least: float, floor: float = 0.0) -> Iterator[str]:
    """Yield a note if the least utilisation is above the run's target."""
    if (target := settings.target_utilisation) is not None and least > target * (1 + 1e-12):
        yield BUSIEST.refusal(target, least, floor)


@dataclass(frozen=True)
class Landmark:
    """A named point. `find` takes a row of x and y scores for each solution, and picks one."""

    name: str
    label: str
    find: Callable[[Floats], int]


@dataclass(frozen=True)
class Bound:
    """A proven floor under the y axis, in the field or entry of `figures` that `figure` names.

    The claims are sentences, given `{x}`, `{bound}`, `{gap}` and the `{paths}` that they cover.
    `covers` completes "No ... brings the busiest link under", for a run's `utilisation_bound`.
    """

    figure: str
    claim_if_optimal: str
    claim: str
    short_claim: str
    covers: str = "routing"

    def describe_gap(self, gap: float, any_paths: bool) -> str:
        """Return `short_claim`, filled in."""
        paths = "any paths" if any_paths else "these paths"
        return self.short_claim.format(gap=f"{gap:.2%}", paths=paths)


@dataclass(frozen=True)
class Highlight:
    """A figure at a landmark, kept under `key` in a run's summary. `listed`: in any run list."""

    key: str
    label: str
    landmark: str
    axis: Axis
    listed: bool = True


@dataclass(frozen=True)
class Chart:
    """What a run's front is drawn on. Points fade with the figure on `fading`, if there is one."""

    title: str
    x: Axis
    y: Axis
    fading: Axis | None = None


@dataclass(frozen=True)
class Goal:
    """A question that a run can answer. Nothing outside a goal says what a front's axes are.

    `plan` returns solutions by rising x, and reports fronts to its monitor as (x, y) pairs.
    `check` refuses settings that it cannot follow. `headline` is given `{x}` and `{y}`.
    Its functions are given a `settings_type`, or without one a `SolveSettings`, and its plans'
    reports are of its `report_type`. `settings` names those that it reads beyond the ones that
    every goal has: by default the fields of its type, or else all.
    `fixed` gives those in which it leaves no choice. `offers` names what can follow a solution, of
    "refine", "replan" and "upgrades". `reroute` returns a plan of one solution that makes the
    same choice as a given one on a changed network. A goal with `plan_series` plans for every
    sample of a series, where the others take one. `replan` stands in for the replan of paths and
    rates, and is given the settings as they carry over. Its front counts `changes` or, without
    that axis, the traffic moved. A goal that proves nothing has None for its `bound`.
    `searches` says in a run's description what it chooses among, where that is not paths.
    Unless it `keeps_rules` on paths, flows that have any are refused. A goal that starts from
    the policies in place has, in `from_policies`, the axes and the words of such a run.
    One that `edits_network` leaves the routing to the IGP and the policies in place.
    `proven_figure` names a figure that is 1 in a solution that is proven best, and 0 in one that is
    only the best found. `needs` says what a network must have in order to run its solutions.
    `reads_seed` says whether, with these settings, another seed can give other solutions.
    """

    name: str
    title: str
    question: str
    headline: str
    x: Axis
    y: Axis
    landmarks: tuple[Landmark, ...]
    default_landmark: str
    bound: Bound | None
    highlights: tuple[Highlight, ...]
    plan: Callable[[Topology, FlowSet, Any, Monitor], Plan]
    check: Callable[[Any], object] = lambda settings: None
    settings: tuple[str, ...] | None = None
    fixed: Mapping[str, Any] = field(default_factory=dict, hash=False)
    offers: tuple[str, ...] = ()
    reroute: Callable[[Plan, int, Topology, FlowSet, Monitor], Plan] | None = None
    plan_series: Callable[[Topology, Series, Any, Monitor], Plan] | None = None
    replan: Replanner | None = None
    changes: Axis | None = None
    searches: str = ""
    settings_type: type[RunSettings] | None = None
    report_type: type = RunReport
    keeps_rules: bool = False
    from_policies: "Goal | None" = None
    edits_network: bool = False
    proven_figure: str = ""
    needs: str = ""
    reads_seed: Callable[[Any], bool] = lambda settings: True

    def __post_init__(self) -> None:
        if self.settings_type and self.settings is None:
            names = (each.name for each in fields(self.settings_type))
            own = tuple(name for name in names if name not in (*_COMMON_SETTINGS, *self.fixed))
            object.__setattr__(self, "settings", own)

    @property
    def axes(self) -> tuple[Axis, Axis]:
        """The x axis, then the y axis."""
        return self.x, self.y

    def chart(self, is_replan: bool = False) -> Chart:
        """Return a front's axes. A replan trades the goal's x against what it changes."""
        if not is_replan:
            return Chart(self.title, self.x, self.y)
        if self.changes:
            return Chart(f"{self.x.label} against changes", self.x, self.changes)
        return Chart(f"{self.x.label} against traffic moved", CHURN, self.x, fading=self.y)

    def settled(self, settings: Settings) -> Settings:
        """Return a `SolveSettings` as the run will follow it. What it would ignore is refused."""
        flat: Any = settings
        usual, given = type(flat)(), dict(self.fixed)
        if flat.is_baseline:
            given["algorithm"] = flat.algorithm
        problems = []
        for name in (each.name for each in fields(flat) if each.name != "own"):
            value = getattr(flat, name)
            is_chosen = value not in (getattr(usual, name), given.get(name, usual))
            if is_chosen and (name in given or not self.reads(name)):
                problems.append(f"{name}: {value!r} has no meaning for the goal {self.name}")
        if problems:
            raise InputError(problems)
        self.check(self.typed(flat))
        return replace(flat, **given)

    def typed(self, settings: Any) -> Any:
        """Return a `SolveSettings` as the goal's `settings_type`, or as it is where it has none."""
        return (
            self.settings_type.from_record(settings.to_record()) if self.settings_type else settings
        )

    def require(self, work: str) -> None:
        """Raise `InputError` unless the goal `offers` this work."""
        if work not in self.offers:
            goals = " or ".join(name for name, goal in GOALS.items() if work in goal.offers)
            raise InputError(f"{_WORK[work]} needs the goal {goals}; this plan's is {self.name}.")

    def check_rules(self, traffic: FlowSet | Series, settings: Any = None) -> None:
        """Raise `InputError` if flows have rules on their paths that the goal would not keep to.

        A run whose `settings` let it change no route leaves them as they are.
        """
        if self.edits_network and settings and not self.typed(settings).max_changes:
            return
        flows = flows_of(traffic)
        if not self.keeps_rules and (ruled := [flow.id for flow in flows if flow.has_rules]):
            goals = " or ".join(name for name, goal in GOALS.items() if goal.keeps_rules)
            raise InputError(
                f"The goal {self.name} cannot keep to rules on paths, which these flows have: "
                f"{listed(ruled)}. Choose the goal {goals}, "
                f"{'let it change no metric, ' * self.edits_network}or take the rules off."
            )

    def plans_for_series(self, settings: Any) -> bool:
        """Whether a run with these settings takes every sample of a series."""
        return self.plan_series is not None and not settings.is_baseline

    def reads(self, setting: str) -> bool:
        """Whether this setting is the operator's to choose."""
        return self.settings is None or setting in (*_COMMON_SETTINGS, *self.settings)

    def measured(self, plan: Plan) -> Plan:
        """Return the plan with every solution's figures on this goal's own axes."""
        if not (own := {axis.figure: axis.measure for axis in self.axes if axis.measure}):
            return plan
        solutions = tuple(
            replace(s, figures={**s.figures, **{name: own[name](plan, s) for name in own}})
            for s in plan.solutions
        )
        return replace(plan, solutions=solutions)

    def find_landmarks(self, solutions: Sequence[Solution]) -> dict[str, int]:
        """Return the index of the solution at each named point."""
        scores = self._scores(solutions)
        return {landmark.name: landmark.find(scores) for landmark in self.landmarks}

    def best_within(
        self, solutions: Sequence[Solution], axis: Axis, wanted: float, floor: float = 0.0
    ) -> int:
        """Of the solutions that reach `wanted` on this axis, return the best on the other.

        If none does, the `InputError` says whether the proven `floor` rules it out.
        """
        column = self.axes.index(axis)
        own, other = self._scores(solutions)[:, [column, 1 - column]].T
        limit = axis.score(wanted) + _ROUNDING * abs(wanted)
        if not own.min() <= limit:
            raise InputError(axis.refusal(wanted, axis.score(own.min()), floor))
        return int(np.where(own <= limit, other, np.inf).argmin())

    def bound_of(self, solution: Solution) -> float | None:
        """Return the solution's proven bound. A baseline has none."""
        if self.bound is None:
            return None
        name = self.bound.figure
        return solution.figures[name] if name in solution.figures else getattr(solution, name, None)

    def gap(self, solution: Solution) -> float | None:
        """Return y's distance above its bound, as a fraction of it. A wrong bound raises."""
        return proof.gap(self.y.value(solution), self.bound_of(solution))

    def describe_gap(self, gap: float | None, any_paths: bool) -> str:
        """Return a sentence on how good a solution provably is, or "" with no bound."""
        return self.bound.describe_gap(gap, any_paths) if self.bound and gap is not None else ""

    def describe_proof(
        self, figures: Mapping[str, float], gap: float | None, any_paths: bool
    ) -> str:
        """Return `describe_gap`, qualified for a solution that first changes metrics."""
        claim = self.describe_gap(gap, any_paths)
        if claim and self.after_metrics(figures):
            return f"{claim} That holds for these metrics only."
        return claim

    def describe(self, solution: Solution) -> str:
        """Return the solution's two figures in words."""
        x, y = (axis.written(axis.value(solution)) for axis in self.axes)
        return self.headline.format(x=x, y=y) + self.after_metrics(solution.figures)

    def after_metrics(self, figures: Mapping[str, float]) -> str:
        """Return the end of a headline whose axes leave out the changed metrics, or else ""."""
        count = int(figures.get("metric_changes", 0))
        if not count or self.edits_network:
            return ""
        return f", after {count:,} changed metric{'s' * (count > 1)}"

    def _scores(self, solutions: Sequence[Solution]) -> Floats:
        return np.array([[axis.score(axis.value(s)) for axis in self.axes] for s in solutions])


# By name. The package fills it in, as the goals themselves import this module.
GOALS: dict[str, Goal] = {}
