"""The risk of the watched networks in Prometheus's text format. What is not known is left out."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from prometheus_client import CollectorRegistry, generate_latest
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector
from rest_framework.request import Request
from rest_framework.views import APIView

from operator_ui.access.tokens import BearerAuthentication
from operator_ui.services.watching.risks import CAUSES, all_risks
from routing_engine.evaluation.verdict import SAFETIES
from routing_engine.model.records import Record

_TEXT_FORMAT = "text/plain; version=0.0.4; charset=utf-8"
_BYTES_PER_MEGABIT = 125_000
_HELP = {
    "verdict": "1 for the network's verdict, and 0 for the others.",
    "outdated": "1 while the figures may not be those of now, by the cause.",
    "threshold_ratio": "The utilisation above which a link is not safe.",
    "traffic_estimated": "1 if the traffic is estimated from counters.",
    "sample_timestamp_seconds": "The time of the latest sample that has been assessed.",
    "assessed_timestamp_seconds": "When the assessment behind the figures ended.",
    "latest_utilisation_ratio": "The busiest link in the latest sample.",
    "peak_utilisation_ratio": "The busiest link in seven days of samples.",
    "peak_ceiling_ratio": "The most that any traffic which fits the counters gives a link.",
    "over_threshold_ratio": "The share of seven days' samples with a link over the threshold.",
    "cut_off_bytes_per_second": "The most traffic with no path, in seven days of samples.",
    "cutting_failures": "How many single failures cut traffic off.",
    "plan_holds": "1 if the approved or deployed solution holds for the watched traffic.",
    "plan_utilisation_ratio": "The busiest link under that solution.",
    "plan_pending_changes": "The metrics and ports that those two count, and the network lacks.",
}

Point = tuple[str, dict[str, str], float | None]


class MetricsView(APIView):
    authentication_classes = [BearerAuthentication]

    def perform_content_negotiation(self, request: Request, force: bool = False) -> Any:
        """Every scraper reads this format, whichever others it asks for first."""
        return super().perform_content_negotiation(request, force=True)

    @extend_schema(exclude=True)
    def get(self, request: Request) -> HttpResponse:
        registry = CollectorRegistry()
        registry.register(_Risks())
        headers = {"Cache-Control": "no-store"}
        return HttpResponse(generate_latest(registry), _TEXT_FORMAT, headers=headers)


class _Risks(Collector):
    def collect(self) -> Iterable[Metric]:
        families = {x: GaugeMetricFamily(f"flowfront_risk_{x}", text) for x, text in _HELP.items()}
        for risk in all_risks():
            # Two topologies may have one name.
            network = {"topology": risk["topology_name"], "topology_id": str(risk["topology"])}
            for name, labels, value in _points(risk):
                if value is not None:
                    families[name].add_sample(families[name].name, network | labels, float(value))
        return [family for family in families.values() if family.samples]


def _points(risk: Record) -> Iterator[Point]:
    for safety in SAFETIES:
        yield "verdict", {"verdict": safety}, risk["safety"] == safety
    for cause in CAUSES:
        yield "outdated", {"cause": cause}, any(x["cause"] == cause for x in risk["outdated"])
    yield "threshold_ratio", {}, risk["threshold"]
    yield "traffic_estimated", {}, risk["estimated"]
    if figures := risk["figures"]:
        yield "sample_timestamp_seconds", {}, figures["last_time"]
        yield "assessed_timestamp_seconds", {}, figures["assessed_at"]
        latest = figures["latest"]["utilisation"], figures["latest_under_failure"]
        yield from _both("latest_utilisation_ratio", {}, *latest)
        yield from _of_week(figures, {"week": "latest"})
    if before := risk["week_before"]:
        yield from _of_week(before, {"week": "before"})
    for plan in risk["plans"] or ():
        yield "plan_holds", {"plan": plan["kind"]}, plan["holds"]
        yield "plan_utilisation_ratio", {"plan": plan["kind"]}, plan["max_utilisation"]
        yield "plan_pending_changes", {"plan": plan["kind"]}, len(plan["pending"])


def _of_week(figures: Record, week: dict[str, str]) -> Iterator[Point]:
    links, cut_off = (figures["peak"], figures["under_failure"]), figures["cut_off"]
    over = figures["samples_over"], figures["samples_over_under_failure"]
    lost_mbps = figures["unreachable_mbps"], cut_off["peak_mbps"]
    yield from _both("peak_utilisation_ratio", week, *(link["utilisation"] for link in links))
    yield from _both("peak_ceiling_ratio", week, *(link["ceiling"] for link in links))
    yield from _both("over_threshold_ratio", week, *(n / figures["samples"] for n in over))
    yield from _both("cut_off_bytes_per_second", week, *(x * _BYTES_PER_MEGABIT for x in lost_mbps))
    yield "cutting_failures", week, cut_off["cutting_failures"]


def _both(name: str, labels: dict[str, str], *values: float | None) -> Iterator[Point]:
    """With nothing failed, and under the worst single failure."""
    for failure, value in zip(("none", "worst"), values, strict=True):
        yield name, labels | {"failure": failure}, value
