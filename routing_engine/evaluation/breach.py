"""A flow whose route breaks one of its rules, and the sentences that report such flows."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, get_args

from routing_engine.model.records import Record
from routing_engine.support.wording import listed, plural

Rule = Literal["max_delay_ms", "avoid", "tunnels"]
RULES: tuple[Rule, ...] = get_args(Rule)
_MOST_SPELT = 3


@dataclass(frozen=True, slots=True)
class Breach:
    """Some of flow `id` breaks its `rule`. `cause` says how, such as "crosses node C".

    In an assessment, `failures` are the indices of those that do this, the slowest route's first,
    and there are none if the rule is broken with nothing failed. `cause` and `delay_ms`, that of
    the flow's slowest route, are those of the first.
    """

    id: str
    source: str
    target: str
    peak_mbps: float
    rule: Rule
    cause: str
    delay_ms: float
    failures: tuple[int, ...] = ()

    def to_record(self) -> Record:
        record = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return record | {"failures": list(self.failures)}

    @classmethod
    def from_record(cls, record: Record) -> "Breach":
        return cls(**{**record, "failures": tuple(record["failures"])})


def count_flows(breaches: Iterable[Breach]) -> int:
    """A flow can break several rules."""
    return len({breach.id for breach in breaches})


def describe_breaches(breaches: Sequence[Breach], failure_names: Sequence[str] = ()) -> str:
    """The end of a sentence such as "The routing takes", with the first few flows spelt out."""
    firsts: dict[str, Breach] = {}
    for breach in breaches:
        firsts.setdefault(breach.id, breach)
    texts = [
        f"flow {each.id} {each.cause}"
        + (f", with {failure_names[each.failures[0]]} down" if each.failures else "")
        for each in list(firsts.values())[:_MOST_SPELT]
    ]
    count = len(firsts)
    more = f"; and {count - _MOST_SPELT:,} more" if count > _MOST_SPELT else ""
    whose = "its" if count == 1 else "their"
    return f"{plural(count, 'flow')} past {whose} rules: {listed(texts)}{more}."
