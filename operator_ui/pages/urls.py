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
    _page("runs/new/", "launch", operators_only=True),
    _page(f"runs/{PK}/", "run", model=Run, extra_context=_EXPORT_CONTEXT),
    _page(f"batches/{PK}/", "batch", model=Batch),
    _page("compare/", "compare"),
    _page("topologies/", "topologies"),
    _page(f"topologies/{PK}/", "topology", model=Topology, extra_context=_EXPORT_CONTEXT),
    _page(f"topologies/{PK}/edit/", "editor", model=Topology),
    _page(f"assessments/{PK}/", "assessment", model=Assessment),
    _page(f"reliefs/{PK}/", "relief", model=Relief),
    _page(f"followed-series/{PK}/", "following", model=FollowedSeries),
    _page(f"flow-sets/{PK}/", "flow-set", model=FlowSet),
    _page("account/", "account"),
]
