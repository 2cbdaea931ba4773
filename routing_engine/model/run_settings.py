"""The settings that every run has. Each goal's own extend them."""

from dataclasses import asdict, dataclass, fields
from typing import Annotated, Any, Literal, Self

from msgspec import Meta

from routing_engine.errors import InputError
from routing_engine.model.plan import ACK_RATIO, DEFAULT_GOAL, is_baseline
from routing_engine.model.typed import expecting, type_problems

Algorithm = Literal["hybrid", "era", "lp", "ospf", "ecmp"]
PathChoice = Literal["ksp", "ksredp", "any"]

MAX_K = 50
_LAST_SEED = 2**63 - 1


@dataclass(frozen=True, kw_only=True)
class RunSettings:
    """A value that its annotation refuses raises `InputError`."""

    goal: str = DEFAULT_GOAL
    algorithm: Annotated[Algorithm, expecting("one of hybrid, era, lp, ospf, ecmp")] = "lp"
    path_algorithm: Annotated[PathChoice, expecting("one of ksp, ksredp, any")] = "any"
    count_acks: Annotated[bool, expecting("true or false")] = False
    seed: Annotated[
        int, Meta(ge=0, le=_LAST_SEED), expecting(f"a whole number from 0 to {_LAST_SEED}")
    ] = 0

    def __post_init__(self) -> None:
        if problems := list(type_problems(type(self), vars(self))):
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
        return {**as_lists(asdict(self)), "ack_ratio": self.ack_ratio}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Self:
        """Read a plan's settings, passing over those of other goals and of later releases."""
        return cls(**known_values(cls, record))


@dataclass(frozen=True, kw_only=True)
class PathSettings(RunSettings):
    """For a goal that spreads each flow over `k` candidate paths."""

    path_algorithm: Annotated[PathChoice, expecting("one of ksp, ksredp, any")] = "ksp"
    k: Annotated[int, Meta(ge=1, le=MAX_K), expecting(f"a whole number from 1 to {MAX_K}")] = 5


def known_values(kind: Any, record: dict[str, Any]) -> dict[str, Any]:
    """The entries of a record that are fields of this dataclass, with tuples for lists."""
    values = {each.name: record[each.name] for each in fields(kind) if each.name in record}
    if "ack_ratio" in record:
        values.setdefault("count_acks", record["ack_ratio"] != 0)
    return {name: tuple(value) if type(value) is list else value for name, value in values.items()}


def as_lists(values: dict[str, Any]) -> dict[str, Any]:
    return {name: list(value) if type(value) is tuple else value for name, value in values.items()}
