"""What an operator can choose about a run."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass, fields
from typing import Any, Literal, get_args

from routing_engine.errors import InputError
from routing_engine.model.failures import PROTECTIONS
from routing_engine.model.plan import ACK_RATIO, DEFAULT_GOAL, is_baseline
from routing_engine.model.records import is_number

Algorithm = Literal["hybrid", "era", "lp", "ospf", "ecmp"]
PathChoice = Literal["ksp", "ksredp", "any"]
Seeding = Literal["sweep", "single"]

PAPER_POPULATION = 800
PAPER_GENERATIONS = 400
MAX_K = 50
MAX_POPULATION = 10_000
MAX_GENERATIONS = 100_000
MAX_POLICIES = 1_000_000
_IDS = {"set_aside": "link", "excluded_flows": "flow", "excluded_nodes": "node"}
_LISTS = ("objectives", "protect", *_IDS)


@dataclass(frozen=True, slots=True)
class SolveSettings:
    """The defaults are the paper's, except that the hybrid is seeded along the whole front.

    `population` and `generations` left at None are chosen for the problem. `min_share` is the
    fraction of its demand that each flow is guaranteed, or "max" for the highest that fits.
    `objectives` names objectives beyond throughput and delay, such as "flows_split". `goal` names
    the question that the run answers. `count_acks` left at None becomes true for the paper's goal
    and false for the others, as measured traffic already holds its acknowledgements.

    For "balance" and "steer", `target_utilisation` adds the best solution with no link above it,
    and `set_aside` names links that are not to count as the busiest.

    For "steer", `protect` names the single failures to hold through, of "links", "nodes" and
    "groups", and `normal_utilisation` is then a ceiling for when nothing has failed. The front ends
    at `max_policies`. No detour adds over `max_added_delay_ms`. `excluded_flows` stay on the IGP,
    and no policy starts, ends or turns at `excluded_nodes`. `hold_out` is the last share of a
    series, on which policies are tried and not planned. A bad value raises `InputError`.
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

    def __post_init__(self) -> None:
        if self.count_acks is None:
            object.__setattr__(self, "count_acks", self.goal == DEFAULT_GOAL)
        if problems := list(self._problems()):
            raise InputError(problems)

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
        lists = {name: list(getattr(self, name)) for name in _LISTS}
        return {**asdict(self), **lists, "ack_ratio": self.ack_ratio}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "SolveSettings":
        """Read a plan's settings; fields this release does not know are passed over."""
        values = {f.name: record[f.name] for f in fields(cls) if f.name in record}
        if "ack_ratio" in record:
            values.setdefault("count_acks", record["ack_ratio"] != 0)
        values |= {name: tuple(values[name]) for name in _LISTS if type(values.get(name)) is list}
        return cls(**values)

    def _problems(self) -> Iterator[str]:
        for name, kind in (
            ("algorithm", Algorithm),
            ("path_algorithm", PathChoice),
            ("seeding", Seeding),
        ):
            if (value := getattr(self, name)) not in get_args(kind):
                yield f"{name}: expected one of {', '.join(get_args(kind))}, not {value!r}"
        for name, low, high in (
            ("k", 1, MAX_K),
            ("seed", 0, 2**63 - 1),
            ("population", 4, MAX_POPULATION),
            ("generations", 0, MAX_GENERATIONS),
            ("max_policies", 0, MAX_POLICIES),
        ):
            value = getattr(self, name)
            automatic = value is None and name in ("population", "generations", "max_policies")
            if not automatic and not (type(value) is int and low <= value <= high):
                yield f"{name}: expected a whole number from {low} to {high}, not {value!r}"
        for name in ("crossover_probability", "mutation_probability", "mutation_fraction"):
            if not _is_fraction(value := getattr(self, name)):
                yield f"{name}: expected a number from 0 to 1, not {value!r}"
        if self.min_share != "max" and not _is_fraction(self.min_share):
            yield f'min_share: expected a number from 0 to 1 or "max", not {self.min_share!r}'
        if not _is_fraction(self.max_utilisation) or self.max_utilisation == 0:
            yield f"max_utilisation: expected above 0 and at most 1, not {self.max_utilisation!r}"
        if not isinstance(self.count_acks, bool):
            yield f"count_acks: expected true or false, not {self.count_acks!r}"
        if not isinstance(self.objectives, tuple):
            yield f"objectives: expected a list of names, not {self.objectives!r}"
        yield from self._relief_problems()

    def _relief_problems(self) -> Iterator[str]:
        for name in ("target_utilisation", "normal_utilisation"):
            if (value := getattr(self, name)) is not None and not (is_number(value) and value > 0):
                yield f"{name}: expected a fraction above 0, such as 0.7, not {value!r}"
        for name, noun in _IDS.items():
            ids = getattr(self, name)
            if not isinstance(ids, tuple) or not all(type(each) is str for each in ids):
                yield f"{name}: expected a list of {noun} ids, not {ids!r}"
        if not isinstance(self.protect, tuple) or any(k not in PROTECTIONS for k in self.protect):
            yield f"protect: expected a list of {', '.join(PROTECTIONS)}, not {self.protect!r}"
        if (ms := self.max_added_delay_ms) is not None and not (is_number(ms) and ms >= 0):
            yield f"max_added_delay_ms: expected a number, 0 or more, not {ms!r}"
        if not _is_fraction(self.hold_out) or self.hold_out == 1:
            yield f"hold_out: expected 0 or more and under 1, such as 0.5, not {self.hold_out!r}"


def _is_fraction(value: Any) -> bool:
    return is_number(value) and 0 <= value <= 1
