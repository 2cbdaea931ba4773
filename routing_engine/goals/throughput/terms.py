"""What a run of the paper's goal is asked for, and what it reports."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, TypedDict

from msgspec import Meta

from routing_engine.goals.reports import RunReport
from routing_engine.model.run_settings import Algorithm, PathSettings
from routing_engine.model.typed import Fraction, Number, Share, expecting

Seeding = Literal["sweep", "single"]

PAPER_POPULATION = 800
PAPER_GENERATIONS = 400
MAX_POPULATION = 10_000
MAX_GENERATIONS = 100_000


@dataclass(frozen=True, kw_only=True)
class ThroughputSettings(PathSettings):
    """The defaults are the paper's, except that the hybrid is seeded along the whole front.

    `min_share` is the fraction of its demand that each flow is guaranteed, or "max" for the highest
    that fits. `population` and `generations` left at None are chosen for the problem. `objectives`
    names objectives beyond throughput and delay, such as "flows_split". With `fair`, the flows of
    each class get max-min fair shares of their demands.
    """

    algorithm: Annotated[Algorithm, expecting("one of hybrid, era, lp, ospf, ecmp")] = "hybrid"
    count_acks: Annotated[bool, expecting("true or false")] = True
    min_share: Annotated[Share | Literal["max"], expecting('a number from 0 to 1 or "max"')] = 0.0
    max_utilisation: Annotated[float, Meta(gt=0, le=1), expecting("above 0 and at most 1")] = 1.0
    population: Annotated[
        Annotated[int, Meta(ge=4, le=MAX_POPULATION)] | None,
        expecting(f"a whole number from 4 to {MAX_POPULATION}"),
    ] = None
    generations: Annotated[
        Annotated[int, Meta(ge=0, le=MAX_GENERATIONS)] | None,
        expecting(f"a whole number from 0 to {MAX_GENERATIONS}"),
    ] = None
    crossover_probability: Fraction = 0.9
    mutation_probability: Fraction = 0.2
    mutation_fraction: Fraction = 0.2
    seeding: Annotated[Seeding, expecting("one of sweep, single")] = "sweep"
    objectives: Annotated[tuple[str, ...], expecting("a list of names")] = ()
    fair: Annotated[bool, expecting("true or false")] = False


class FairOutcome(TypedDict, total=False):
    """No flow can gain over `share_error` of its demand.

    It could only by taking from a higher class, or from a flow whose share is no larger.
    """

    least_share: Fraction
    throughput_cost_mbps: Number | None
    share_error: Fraction | None


class ClassDelay(TypedDict):
    """A higher class's least rate times delay at the optimal throughput, and its proof.

    From `floor` on it is a set of prices, at which each class's delay has one of the `weights`.
    """

    priority: int
    cost_mbps_ms: Number
    weights: dict[str, Number]
    floor: Number
    links: dict[str, Number]
    reward: Number
    classes: dict[str, Number]
    worth: Number


class ThroughputReport(RunReport, total=False):
    """The `optimal` throughput is the LP's over the candidates, and the `best` that of the front.

    Nothing carries over `throughput_bound_mbps` on those paths, or over the `unconstrained` figure
    on any. A replan aims at `target_share` of the optimum.
    """

    best_throughput_mbps: Number
    optimal_throughput_mbps: Number | None
    throughput_bound_mbps: Number | None
    unconstrained_throughput_mbps: Number | None
    sweep_points: int
    population: int
    generations: int
    convergence: list[dict[str, Any]]
    refinement: dict[str, Any]
    target_share: Fraction
    earlier_guaranteed_share: Fraction
    fair: FairOutcome
    class_delays: list[ClassDelay]
