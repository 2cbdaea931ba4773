"""What each list can be filtered by."""

from django.db.models import Q
from django_filters.rest_framework import CharFilter, FilterSet

from operator_ui.api.listing import ById, Whether
from operator_ui.models import Job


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


class SolutionFilters(FilterSet):
    run = ById()
    topology = ById("run__topology")
    named = Whether(~Q(name=""))
    approved = Whether(Q(approved_at__isnull=False))


class SimulationFilters(FilterSet):
    status = CharFilter()
    solution = ById()
    run = ById()
    flow_set = ById("run__flow_set")
    topology = ById("run__topology")


class AnalysisFilters(_KindAndStatus):
    solution = ById()
    run = ById("solution__run")


class AssessmentFilters(OfTopology):
    status = CharFilter()
    flow_set = ById()
    variant = ById()
    solution = ById()


class AuditFilters(FilterSet):
    action = CharFilter()
    username = CharFilter()
