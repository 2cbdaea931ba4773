"""The policies that a run starts from, and the whole set that each of its answers leaves."""

from collections.abc import Iterable
from dataclasses import replace

from routing_engine.goals.steer.cases import Cases
from routing_engine.goals.steer.mix import Mix
from routing_engine.model.policies import Policy


class Start:
    """`mix` is the part of the `policies` that moves any traffic."""

    def __init__(self, cases: Cases, policies: Iterable[Policy] = ()) -> None:
        self._cases, self.policies = cases, tuple(policies)
        self.mix = Mix.of_policies(cases, self.policies)

    def changed_to(self, mix: Mix, relieved: Iterable[str | None]) -> tuple[Policy, ...]:
        """A policy that is left alone stays as it was written, with any list that is idle."""
        changed, found = mix.changed_pairs(self.mix), []
        kept = {p.ends: p for p in self.policies if self._cases.pair_of(*p.ends) not in changed}
        for policy in mix.policies(self._cases, relieved):
            found.append(replace(kept.pop(policy.ends, policy), relieves=policy.relieves))
        return (*found, *kept.values())
