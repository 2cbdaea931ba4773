"""Deleting stored things, and what goes with them."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q, QuerySet
from django.template.defaultfilters import pluralize

from operator_ui.errors import ConflictError
from operator_ui.models import (
    Analysis,
    Assessment,
    ColumnMapping,
    FlowSet,
    Run,
    Simulation,
    Topology,
    User,
    Variant,
)
from operator_ui.services import audit
from operator_ui.services.decisions import standing_approvals

Deletable = Topology | FlowSet | Run | Simulation | Assessment | Variant | ColumnMapping


def describe_dependants(item: Deletable) -> list[str]:
    """Say what else would be lost, such as "3 runs"."""
    counts = {noun: rows.count() for noun, rows in _dependants(item).items()}
    phrases = [f"{n} {noun}{pluralize(n)}" for noun, n in counts.items() if n]
    if standing_approvals().filter(solution__run__in=_runs_of(item)).exists():
        phrases.append("the approved solution")
    return phrases


@transaction.atomic
def delete(user: User, item: Deletable, *, confirmed: bool) -> None:
    if not user.is_administrator and _belongs_to_others(user, item, _dependants(item).values()):
        raise PermissionDenied("Only an administrator may delete other people's work.")
    if isinstance(item, Variant) and item.promoted_at:
        raise ConflictError(f"“{item}” is the record of a version of its topology, and stays.")
    dependants = describe_dependants(item)
    bereft = list(_bereft(item))
    if (dependants or bereft) and not confirmed:
        effects = [f"also deletes {', '.join(dependants)}"] * bool(dependants)
        effects += [f"leaves {phrase}" for phrase in bereft]
        raise ConflictError(
            f"Deleting “{item}” {', and '.join(effects)}. Confirm to go ahead.",
            dependants=[*dependants, *bereft],
        )
    audit.record(user, f"{_noun(item)}.deleted", item, along_with=dependants)
    item.delete()


def _bereft(item: Deletable) -> Iterator[str]:
    """What stays, and loses the result that it is compared with."""
    gone = _dependants(item)

    def going(model: Any, noun: str) -> QuerySet[Any]:
        return model.objects.filter(pk=item.pk) if isinstance(item, model) else gone[noun]

    runs = _runs_of(item)
    assessments, simulations = going(Assessment, "assessment"), going(Simulation, "simulation")
    for noun, loses, rows, deleted in (
        ("replan", "the solution to list changes from", _replans_of(runs), runs),
        (
            "assessment",
            "“Before”",
            Assessment.objects.filter(baseline__in=assessments),
            assessments,
        ),
        (
            "simulation",
            "OSPF to compare with",
            Simulation.objects.filter(baseline__in=simulations),
            simulations,
        ),
    ):
        if count := rows.exclude(Q(pk__in=deleted)).count():
            yield f"{count} {noun}{pluralize(count)} without {loses}"


def _replans_of(runs: QuerySet[Run]) -> QuerySet[Run]:
    return Run.objects.filter(kind=Run.Kind.REPLAN, parent_solution__run__in=runs)


def _noun(item: Deletable) -> str:
    return str(item._meta.verbose_name).replace(" ", "_")


def _belongs_to_others(user: User, item: Deletable, dependants: Iterable[QuerySet[Any]]) -> bool:
    approved = standing_approvals().filter(solution__run__in=_runs_of(item))
    return (
        item.created_by_id != user.pk
        or approved.exclude(by=user.username).exists()
        or any(rows.exclude(created_by=user).exists() for rows in dependants)
    )


def _runs_of(item: Deletable) -> QuerySet[Run]:
    match item:
        case Topology():
            # A replan may pair one topology's flow set with another topology.
            return item.runs.all() | Run.objects.filter(flow_set__topology=item)
        case FlowSet():
            return item.runs.all()
        case Run():
            return Run.objects.filter(pk=item.pk)
    return Run.objects.none()


def _dependants(item: Deletable) -> dict[str, QuerySet[Any]]:
    runs = _runs_of(item)
    assessments = Q(solution__run__in=runs)
    if isinstance(item, Topology | FlowSet):
        assessments |= Q(pk__in=item.assessments.all())
    return {
        "variant": item.variants.all() if isinstance(item, Topology) else Variant.objects.none(),
        "flow set": item.flow_sets.all() if isinstance(item, Topology) else FlowSet.objects.none(),
        "run": Run.objects.none() if isinstance(item, Run) else runs,
        "simulation": Simulation.objects.filter(run__in=runs),
        "what-if result": Analysis.objects.filter(solution__run__in=runs),
        "assessment": Assessment.objects.filter(assessments),
    }
