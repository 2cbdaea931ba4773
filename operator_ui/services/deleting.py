"""Deleting stored things, and what goes with them.

A large deletion is many short transactions, so that other writers get their turn. Each takes
whole jobs and the thing itself goes last, so one that is interrupted can be asked for again.
"""

from collections import Counter
from collections.abc import Iterable, Iterator
from time import monotonic, sleep
from typing import Any

from django.core.exceptions import ObjectDoesNotExist, PermissionDenied
from django.db import IntegrityError, OperationalError, connection, transaction
from django.db.models import Q, QuerySet
from django.template.defaultfilters import pluralize
from django.utils import timezone

from operator_ui.errors import ConflictError
from operator_ui.models import (
    Analysis,
    Assessment,
    Batch,
    ColumnMapping,
    CounterSet,
    FlowSet,
    FollowedSeries,
    Relief,
    Run,
    Simulation,
    Topology,
    User,
    Variant,
)
from operator_ui.services import audit, cascade
from operator_ui.services.decisions import standing_approvals

Deletable = (
    Topology | FlowSet | Run | Simulation | Assessment | FollowedSeries | Variant | ColumnMapping
)

SMALLEST_BATCH, FIRST_BATCH, LARGEST_BATCH = 5, 20, 500
_STEP_S = 0.5
# Longer than the 0.1 s for which a writer that waits for SQLite sleeps between tries.
_PAUSE_S = 0.12
_MOST_CLASHES = 100
_LOCK_NOT_AVAILABLE, _FOREIGN_KEY_VIOLATION = "55P03", "23503"


def describe_dependants(item: Deletable) -> list[str]:
    """Say what else would be lost, such as "3 runs"."""
    return [*_counted(_counts(item)), *_decisions_lost(item)]


def describe_losses(item: Deletable) -> list[str]:
    """What goes with it, and what stays but is the poorer."""
    return [*describe_dependants(item), *_bereft(item)]


def delete(user: User, item: Deletable, *, confirmed: bool) -> None:
    """Call it outside any transaction, which would keep every batch's locks to the end."""
    deletion, clashes = _Deletion(user, item, confirmed), 0
    while clashes < _MOST_CLASHES:
        try:
            if deletion.step():
                return
        except ObjectDoesNotExist:
            return  # Another request has deleted it meanwhile.
        except (IntegrityError, OperationalError) as error:
            if not _is_clash(error):
                raise
            clashes += 1
        else:
            clashes = 0
        sleep(_PAUSE_S)
    raise ConflictError(f"“{item}” is being worked on, and could not be deleted. Try again.")


class _Deletion:
    def __init__(self, user: User, item: Deletable, confirmed: bool) -> None:
        self._user, self._item, self._confirmed = user, item, confirmed
        self._gone: Counter[str] = Counter()
        self._decisions_lost: list[str] = []
        self._size = FIRST_BATCH
        self._begun_at = timezone.now()

    def step(self) -> bool:
        """Delete a batch of dependants of one kind or, if few are left, the thing itself."""
        item = self._item
        with transaction.atomic():
            _take_turn(item)
            started_s = monotonic()
            item.refresh_from_db()
            noun, model, keys = self._next_batch()
            rows = model.objects.filter(pk__in=keys)
            if model is Topology:
                # In the order of a launch's foreign keys, or a stream of them would always clash.
                cascade.lock(FlowSet.objects.filter(topology=item.pk))
            # Locked before the checks, so that nothing goes which they have not seen.
            cascade.lock(rows)
            self._check()
            if not self._gone:
                self._decisions_lost = _decisions_lost(item)
            if not noun:
                counts = Counter(_counts(item))
                counts.update(self._gone)
                self._audit("deleted", [*_counted(counts), *self._decisions_lost])
            elif not self._gone:
                self._audit("deletion_begun", describe_dependants(item))
            batches = set(_runs_of(item).order_by().values_list("batch", flat=True).distinct())
            cascade.erase(rows)
            Batch.objects.filter(pk__in=batches, runs=None).delete()
        self._gone[noun] += len(keys)
        factor = 1.5 if monotonic() - started_s < _STEP_S else 0.5
        self._size = min(max(int(self._size * factor), SMALLEST_BATCH), LARGEST_BATCH)
        return not noun

    def _next_batch(self) -> tuple[str, Any, list[int]]:
        for noun, rows in reversed(_dependants(self._item).items()):
            # What has been added since is left to the last step, or posts could outrun the batches.
            earlier = rows.filter(created_at__lte=self._begun_at).order_by("-pk")
            keys = list(earlier.values_list("pk", flat=True)[: self._size + 1])
            if len(keys) > self._size:
                return noun, rows.model, keys[:-1]
        return "", type(self._item), [self._item.pk]

    def _check(self) -> None:
        user, item = self._user, self._item
        if not user.is_administrator and _belongs_to_others(user, item, _dependants(item).values()):
            so_far = f" Some has been added meanwhile. Gone: {', '.join(_counted(self._gone))}."
            raise PermissionDenied(
                "Only an administrator may delete other people's work." + so_far * bool(self._gone)
            )
        if isinstance(item, Variant) and item.promoted_at:
            raise ConflictError(f"“{item}” is the record of a version of its topology, and stays.")
        if self._confirmed:
            return
        dependants, bereft = describe_dependants(item), list(_bereft(item))
        if dependants or bereft:
            effects = [f"also deletes {', '.join(dependants)}"] * bool(dependants)
            effects += [f"leaves {phrase}" for phrase in bereft]
            raise ConflictError(
                f"Deleting “{item}” {', and '.join(effects)}. Confirm to go ahead.",
                dependants=[*dependants, *bereft],
            )

    def _audit(self, event: str, along_with: list[str]) -> None:
        audit.record(self._user, f"{_noun(self._item)}.{event}", self._item, along_with=along_with)


def _take_turn(item: Deletable) -> None:
    """Wait for the topology's lock, which its other writers take first, and hardly for any other.

    To give up and try again keeps a deletion out of deadlocks, as PostgreSQL looks for one only
    after a second.
    """
    if not isinstance(item, ColumnMapping):
        owner = item.run if isinstance(item, Simulation) else item
        Topology.locked(owner.pk if isinstance(owner, Topology) else owner.topology_id)
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SET LOCAL lock_timeout = '200ms'")


def _is_clash(error: Exception) -> bool:
    code = getattr(error.__cause__, "sqlstate", None)
    return code in (_LOCK_NOT_AVAILABLE, _FOREIGN_KEY_VIOLATION)


def _counts(item: Deletable) -> dict[str, int]:
    return {noun: rows.count() for noun, rows in _dependants(item).items()}


def _counted(counts: dict[str, int]) -> list[str]:
    return [
        f"{n:,} {noun}{'' if noun.endswith('series') else pluralize(n)}"
        for noun, n in counts.items()
        if n
    ]


def _decisions_lost(item: Deletable) -> list[str]:
    is_approved = standing_approvals().filter(solution__run__in=_runs_of(item)).exists()
    has_history = isinstance(item, Topology) and item.states.exists()
    counted = CounterSet.objects.filter(topology=item.pk, sample_count__gt=0)
    has_counters = isinstance(item, Topology) and counted.exists()
    lost = ["the interface counters"] * has_counters + ["the approved solution"] * is_approved
    return lost + ["the history of approvals and deployments"] * has_history


def _bereft(item: Deletable) -> Iterator[str]:
    """What stays, and loses something that it rests on or is compared with."""
    gone = _dependants(item)
    if isinstance(item, FlowSet) and CounterSet.objects.filter(measured=item).exists():
        yield "the estimates to come without their measured pairs"

    def going(model: Any, noun: str) -> QuerySet[Any]:
        return model.objects.filter(pk=item.pk) if isinstance(item, model) else gone[noun]

    runs = _runs_of(item)
    derived = Run.objects.filter(parent_solution__run__in=runs)
    assessments, simulations = going(Assessment, "assessment"), going(Simulation, "simulation")
    for noun, loses, rows, deleted in (
        ("replan", "the solution to list changes from", derived.filter(kind=Run.Kind.REPLAN), runs),
        ("refinement", "the solution to start from", derived.filter(kind=Run.Kind.REFINE), runs),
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
    """Each kind stands before those that rest on it."""
    runs = _runs_of(item)
    # These have a network and traffic of their own, which need not be their run's.
    studies = Q(solution__run__in=runs)
    if isinstance(item, FlowSet):
        studies |= Q(flow_set=item)
    if isinstance(item, Topology):
        studies |= Q(topology=item) | Q(flow_set__topology=item)
    return {
        "variant": item.variants.all() if isinstance(item, Topology) else Variant.objects.none(),
        "flow set": item.flow_sets.all() if isinstance(item, Topology) else FlowSet.objects.none(),
        "run": Run.objects.none() if isinstance(item, Run) else runs,
        "simulation": Simulation.objects.filter(run__in=runs),
        "what-if result": Analysis.objects.filter(solution__run__in=runs),
        "assessment": Assessment.objects.filter(studies, is_routine=False),
        "followed series": FollowedSeries.objects.filter(studies),
        "relief": item.reliefs.all() if isinstance(item, Assessment) else Relief.objects.none(),
    }
