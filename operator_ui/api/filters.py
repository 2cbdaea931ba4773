"""What each list can be filtered and sorted by."""

from typing import Any

from django.db.models import Q
from django.db.models.fields.json import KT
from django.db.models.functions import Lower
from django_filters.rest_framework import CharFilter, FilterSet

from operator_ui.api.listing import ById, Ordering, Search, Whether
from operator_ui.models import Job
from operator_ui.services.decisions import standing_approvals
from routing_engine.goals import GOALS

_AUTHORED: dict[str, Any] = {
    "created_at": "created_at",
    "created_by": Lower("created_by__username"),
}
_ON_A_FLOW_SET: dict[str, Any] = {
    **_AUTHORED,
    "status": "status",
    "flow_set_name": Lower("flow_set__name"),
}


def _run_figures() -> list[str]:
    highlights = {each.key for goal in GOALS.values() for each in goal.highlights}
    return sorted({"cut_off_mbps", *highlights})


def _assessment_figures() -> list[str]:
    return ["unreachable_mbps", "cut_off_mbps", "peak_utilisation", "max_utilisation"]


class TopologyFilters(FilterSet):
    search = CharFilter("name", "icontains")


class OfTopology(FilterSet):
    topology = ById()


class _KindAndStatus(FilterSet):
    kind = CharFilter()
    status = CharFilter()


class JobFilters(_KindAndStatus):
    active = Whether(Q(status__in=Job.ACTIVE))


class RunFilters(_KindAndStatus, OfTopology):
    goal = CharFilter()
    flow_set = ById()
    batch = ById()
    parent_solution = ById()
    has_result = Whether(Q(result__isnull=False))
    search = Search(
        *("name", "status", "topology__name", "flow_set__name", "basis__variant_name"),
        "created_by__username",
    )
    ordering = Ordering(
        _run_figures,
        name=Lower("name"),
        topology_name=Lower("topology__name"),
        variant_name=Lower(KT("basis__variant_name")),
        **_ON_A_FLOW_SET,
    )


class BatchFilters(FilterSet):
    search = Search("name", "created_by__username")
    ordering = Ordering(name=Lower("name"), **_AUTHORED)


class SolutionFilters(FilterSet):
    run = ById()
    topology = ById("run__topology")
    named = Whether(~Q(name=""))
    approved = Whether(Q(pk__in=standing_approvals().values("solution")))


class SimulationFilters(FilterSet):
    status = CharFilter()
    solution = ById()
    run = ById()
    flow_set = ById("run__flow_set")
    topology = ById("run__topology")


class AnalysisFilters(_KindAndStatus):
    solution = ById()
    run = ById("solution__run")


class FollowedSeriesFilters(OfTopology):
    status = CharFilter()
    flow_set = ById()
    solution = ById()
    run = ById("solution__run")
    search = Search("flow_set__name", "status", "created_by__username")
    ordering = Ordering(lambda: ["mean_share_of_most", "worst_share_of_most"], **_ON_A_FLOW_SET)


class AssessmentFilters(OfTopology):
    status = CharFilter()
    flow_set = ById()
    variant = ById()
    solution = ById()
    saved = Whether(~Q(name=""))
    search = Search(
        *("solution__name", "solution__run__name", "basis__variant_name", "flow_set__name"),
        *("name", "basis__outage", "status", "created_by__username"),
    )
    ordering = Ordering(_assessment_figures, **_ON_A_FLOW_SET)


class ReliefFilters(FilterSet):
    assessment = ById()
    topology = ById("assessment__topology")


class AuditFilters(FilterSet):
    action = CharFilter()
    username = CharFilter()
