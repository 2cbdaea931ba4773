"""The rates that were in force before a replan, as its plan records them."""

from dataclasses import dataclass, field

import msgspec

from routing_engine.errors import InputError
from routing_engine.model.network import Protocol
from routing_engine.model.plan import LinkPath, Plan
from routing_engine.model.records import Record
from routing_engine.model.typed import Amount

REPORT_ENTRY = "earlier"


@dataclass(frozen=True, slots=True)
class EarlierFlow:
    """A flow as it was, with its paths in use. `now` is its later id, or None if it has ended."""

    id: str
    now: str | None
    source: str
    target: str
    protocol: Protocol
    priority: int
    demand_mbps: Amount
    routes: tuple[tuple[LinkPath, Amount], ...]


@dataclass(frozen=True, slots=True)
class EarlierLink:
    """`now` is its later id, or None if it is gone."""

    now: str | None
    source: str
    target: str


@dataclass(frozen=True)
class EarlierState:
    """Routes go by earlier link ids. `links` has those that are gone or have another id by now."""

    flows: tuple[EarlierFlow, ...] = ()
    links: dict[str, EarlierLink] = field(default_factory=dict)

    @classmethod
    def of_replan(cls, plan: Plan) -> "EarlierState | None":
        """What the plan records, if anything. Raises `InputError` if that does not fit it."""
        if (record := plan.report.get(REPORT_ENTRY)) is None:
            return None
        try:
            state = msgspec.convert(record, cls)
        except (msgspec.ValidationError, OverflowError) as error:
            raise InputError(f"report: {REPORT_ENTRY}: {error}") from error
        if fault := state._misfit(plan):
            raise InputError(f"report: {REPORT_ENTRY}: {fault}")
        return state

    def to_record(self) -> Record:
        return msgspec.json.decode(msgspec.json.encode(self))

    def links_now(self, path: LinkPath) -> tuple[str | None, ...]:
        """The later id of each of an earlier path's links; None for one that is gone."""
        return tuple(self.links[link].now if link in self.links else link for link in path)

    def _misfit(self, plan: Plan) -> str | None:
        unclaimed = {flow.id: (flow.source, flow.target) for flow in plan.flows}
        for flow in self.flows:
            if flow.now is not None and unclaimed.pop(flow.now, None) != (flow.source, flow.target):
                return (
                    f"flow {flow.id}: the plan has no flow {flow.now!r} that it could have become"
                )
            for path, _ in flow.routes:
                if not path:
                    return f"flow {flow.id}: a route has no link"
                for link in self.links_now(path):
                    if link is not None and link not in plan.topology.link_index:
                        return f"flow {flow.id}: there is no link {link!r}"
        return None
