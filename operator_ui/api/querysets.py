"""Rows with all that their serializers read, so that a list costs a fixed number of queries."""

from typing import Any

from django.db.models import F, Func, OuterRef, QuerySet, Subquery

from operator_ui.models import (
    Analysis,
    Assessment,
    Batch,
    FlowSet,
    FollowedSeries,
    Job,
    Run,
    Simulation,
    Solution,
    Topology,
)
from operator_ui.services.decisions import standing_approvals


def _count(rows: QuerySet[Any]) -> Subquery:
    """Worked out for the rows of one page alone, where a join would group the whole table."""
    return Subquery(rows.order_by().annotate(count=Func(F("pk"), function="COUNT")).values("count"))


def topologies() -> QuerySet[Topology]:
    approval = standing_approvals().filter(topology=OuterRef("pk"))
    return (
        Topology.objects.select_related("created_by")
        .defer("positions", "ovs_mapping")
        .annotate(
            flow_set_count=_count(FlowSet.objects.filter(topology=OuterRef("pk"))),
            run_count=_count(Run.objects.filter(topology=OuterRef("pk"))),
            approved_solution=Subquery(approval.values("solution")),
        )
    )


def runs() -> QuerySet[Run]:
    related = Run.objects.select_related("created_by", "topology", "flow_set", "parent_solution")
    return related.defer(
        "progress",
        *("topology__positions", "topology__ovs_mapping", "topology__warnings"),
        *("topology__absent", "flow_set__warnings"),
    )


def batches() -> QuerySet[Batch]:
    members = Run.objects.filter(batch=OuterRef("pk"))
    counts = {status: _count(members.filter(status=status)) for status in Job.Status.values}
    return Batch.objects.select_related("created_by").annotate(**counts).order_by("-pk")


def solutions() -> QuerySet[Solution]:
    approval = standing_approvals().filter(solution=OuterRef("pk"))
    return Solution.objects.select_related("annotated_by").annotate(
        goal=F("run__goal"),
        approved_by=Subquery(approval.values("by")),
        approved_at=Subquery(approval.values("at")),
    )


def simulations() -> QuerySet[Simulation]:
    solution = Solution.objects.filter(run=OuterRef("run"), index=OuterRef("solution_index"))
    return (
        Simulation.objects.select_related(
            "created_by", "run__topology", "run__flow_set", "baseline"
        )
        .defer("progress", "run__progress", "run__topology__positions", "run__topology__absent")
        .annotate(solution=Subquery(solution.values("pk")))
    )


def assessments() -> QuerySet[Assessment]:
    related = ("created_by", "topology", "flow_set", "solution__run")
    return Assessment.objects.select_related(*related).defer("progress", "solution__run__progress")


def followed_series() -> QuerySet[FollowedSeries]:
    related = ("created_by", "topology", "flow_set", "solution__run")
    rows = FollowedSeries.objects.select_related(*related)
    return rows.defer("progress", "solution__run__progress")


def analyses() -> QuerySet[Analysis]:
    return Analysis.objects.select_related("created_by", "solution").defer("progress")
