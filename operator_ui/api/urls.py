from django.urls import path
from drf_spectacular.views import SpectacularJSONAPIView
from rest_framework.routers import SimpleRouter

from operator_ui.api.views.accounts import AuditViewSet, TokenViewSet
from operator_ui.api.views.assessments import AssessmentViewSet
from operator_ui.api.views.batches import BatchViewSet
from operator_ui.api.views.flow_sets import FlowSetViewSet
from operator_ui.api.views.following import FollowedSeriesViewSet
from operator_ui.api.views.goals import GoalsView
from operator_ui.api.views.jobs import JobViewSet
from operator_ui.api.views.mappings import ColumnMappingViewSet
from operator_ui.api.views.reliefs import ReliefViewSet
from operator_ui.api.views.risks import RisksView
from operator_ui.api.views.runs import RunViewSet
from operator_ui.api.views.solutions import ApprovalViewSet, SolutionViewSet
from operator_ui.api.views.states import StateViewSet
from operator_ui.api.views.status import StatusView
from operator_ui.api.views.studies import AnalysisViewSet, SimulationViewSet
from operator_ui.api.views.topologies import TopologyViewSet
from operator_ui.api.views.uploads import UploadViewSet
from operator_ui.api.views.variants import VariantViewSet

router = SimpleRouter()
router.register("topologies", TopologyViewSet)
router.register("flow-sets", FlowSetViewSet)
router.register("uploads", UploadViewSet, basename="upload")
router.register("column-mappings", ColumnMappingViewSet)
router.register("variants", VariantViewSet)
router.register("assessments", AssessmentViewSet)
router.register("reliefs", ReliefViewSet)
router.register("jobs", JobViewSet, basename="job")
router.register("runs", RunViewSet)
router.register("batches", BatchViewSet)
router.register("solutions", SolutionViewSet)
router.register("approvals", ApprovalViewSet)
router.register("states", StateViewSet)
router.register("analyses", AnalysisViewSet)
router.register("followed-series", FollowedSeriesViewSet)
router.register("simulations", SimulationViewSet)
router.register("tokens", TokenViewSet)
router.register("audit", AuditViewSet)

app_name = "api"
urlpatterns = [
    path("status/", StatusView.as_view(), name="status"),
    path("goals/", GoalsView.as_view(), name="goals"),
    path("risks/", RisksView.as_view(), name="risks"),
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    *router.urls,
]
