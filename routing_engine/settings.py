"""Any goal's settings in one flat form, as the command line, the API and a plan file have them."""

from dataclasses import dataclass, field, fields
from typing import Any, Literal

from routing_engine.errors import InputError
from routing_engine.goals import GOALS
from routing_engine.goals.steer.terms import SteerSettings
from routing_engine.goals.throughput.terms import Seeding as Seeding
from routing_engine.goals.throughput.terms import ThroughputSettings
from routing_engine.model.plan import ACK_RATIO, DEFAULT_GOAL, is_baseline
from routing_engine.model.run_settings import Algorithm as Algorithm
from routing_engine.model.run_settings import PathChoice as PathChoice
from routing_engine.model.run_settings import as_lists, known_values
from routing_engine.model.typed import type_problems


@dataclass(frozen=True, slots=True)
class SolveSettings:
    """The defaults are the paper's, except that the hybrid is seeded along the whole front.

    `population` and `generations` left at None are chosen for the problem. `min_share` is the
    fraction of its demand that each flow is guaranteed, or "max" for the highest that fits.
    `objectives` names objectives beyond throughput and delay, such as "flows_split". `goal` names
    the question that the run answers. `count_acks` left at None becomes true for the paper's goal
    and false for the others, as measured traffic already holds its acknowledgements. With `fair`,
    the flows of each class get max-min fair shares of their demands.

    For "balance" and "steer", `target_utilisation` adds the best solution with no link above it,
    and `set_aside` names links that are not to count as the busiest.

    For "steer", `protect` names the single failures to hold through, of "links", "nodes" and
    "groups", and `normal_utilisation` is then a ceiling for when nothing has failed. The front ends
    at `max_policies`. No detour adds over `max_added_delay_ms`. `excluded_flows` stay on the IGP,
    and no policy starts, ends or turns at `excluded_nodes`. `hold_out` is the last share of a
    series, on which policies are tried and not planned. A bad value raises `InputError`.

    Each goal owns the types and limits of its settings. Those of a goal that have no field here are
    in `own`, as pairs of a name and a value; in a record they stand beside the rest.
    """

    algorithm: Algorithm = "hybrid"
    path_algorithm: PathChoice = "ksp"
    k: int = 5
    count_acks: bool | None = None
    seed: int = 0
    population: int | None = None
    generations: int | None = None
    crossover_probability: float = 0.9
    mutation_probability: float = 0.2
    mutation_fraction: float = 0.2
    seeding: Seeding = "sweep"
    min_share: float | Literal["max"] = 0.0
    max_utilisation: float = 1.0
    objectives: tuple[str, ...] = ()
    goal: str = DEFAULT_GOAL
    target_utilisation: float | None = None
    set_aside: tuple[str, ...] = ()
    protect: tuple[str, ...] = ()
    normal_utilisation: float | None = None
    max_policies: int | None = None
    max_added_delay_ms: float | None = None
    excluded_flows: tuple[str, ...] = ()
    excluded_nodes: tuple[str, ...] = ()
    hold_out: float = 0.0
    # The rows of a table have no hash.
    own: tuple[tuple[str, Any], ...] = field(default=(), hash=False)
    fair: bool = False

    def __post_init__(self) -> None:
        if self.count_acks is None:
            object.__setattr__(self, "count_acks", self.goal == DEFAULT_GOAL)
        values = {name: getattr(self, name) for name in _FLAT}
        for name, value in known_values(SolveSettings, values).items():
            object.__setattr__(self, name, value)
        owners = (ThroughputSettings, SteerSettings)
        problems = [problem for owner in owners for problem in type_problems(owner, values)]
        own = own_settings(self.goal)
        problems += [
            f"{name}: the goal {self.goal} has no such setting"
            for name, _ in self.own
            if name not in own
        ]
        if own and (owner := GOALS[self.goal].settings_type):
            problems += type_problems(owner, dict(self.own))
        if problems:
            raise InputError(dict.fromkeys(problems))

    @property
    def ack_ratio(self) -> float:
        """The load of acknowledgements for each Mbps of TCP; 0 if they do not count."""
        return ACK_RATIO if self.count_acks else 0.0

    @property
    def is_baseline(self) -> bool:
        """Whether the run only follows the IGP, as OSPF or ECMP."""
        return is_baseline(self.algorithm)

    def to_record(self) -> dict[str, Any]:
        """Return the fields, and `ack_ratio`, as plain JSON data."""
        values = {name: getattr(self, name) for name in _FLAT}
        values |= own_settings(self.goal) | dict(self.own)
        return {**as_lists(values), "ack_ratio": self.ack_ratio}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "SolveSettings":
        """Read a plan's settings; fields this release does not know are passed over."""
        values: dict[str, Any] = known_values(cls, record) | {"own": ()}
        if own := own_settings(record.get("goal")):
            given = known_values(GOALS[record["goal"]].settings_type, record)
            values["own"] = tuple((name, given[name]) for name in own if name in given)
        return cls(**values)


_FLAT = tuple(each.name for each in fields(SolveSettings) if each.name != "own")


def own_settings(goal_name: object) -> dict[str, Any]:
    """The defaults of a goal's settings that have no field in `SolveSettings`, by name."""
    goal = GOALS.get(goal_name) if isinstance(goal_name, str) else None
    if not (goal and goal.settings_type):
        return {}
    return {
        each.name: each.default for each in fields(goal.settings_type) if each.name not in _FLAT
    }
