from typing import Any

from django.urls import URLPattern, path

from operator_ui.ids import PK
from operator_ui.models import Assessment, Batch, FlowSet, FollowedSeries, Relief, Run, Topology
from operator_ui.pages.views import Page
from routing_engine.export.ovs import HASHING_NOTE
from routing_engine.export.rollout import DEFAULT_COLOR

_EXPORT_CONTEXT = {"hashing_note": HASHING_NOTE, "policy_color": str(DEFAULT_COLOR)}


def _page(route: str, name: str, **options: Any) -> URLPattern:
    return path(route, Page.as_view(name=name, **options), name=name)


app_name = "pages"
urlpatterns = [
    _page("", "overview"),
    _page("runs/new/", "launch", step="change", operators_only=True),
    _page(f"runs/{PK}/", "run", step="change", model=Run, extra_context=_EXPORT_CONTEXT),
    _page(f"batches/{PK}/", "batch", step="change", model=Batch),
    _page("compare/", "compare", step="change"),
    _page("topologies/", "topologies"),
    _page(f"topologies/{PK}/", "topology", model=Topology, extra_context=_EXPORT_CONTEXT),
    _page(f"topologies/{PK}/edit/", "editor", step="change", model=Topology),
    _page(f"assessments/{PK}/", "assessment", step="risk", model=Assessment),
    _page(f"reliefs/{PK}/", "relief", step="change", model=Relief),
    _page(f"followed-series/{PK}/", "following", step="change", model=FollowedSeries),
    _page(f"flow-sets/{PK}/", "flow-set", step="traffic", model=FlowSet),
    _page("account/", "account"),
]
