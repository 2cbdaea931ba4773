"""The growth that a solution was planned for, as the labels of a basis to assess it on."""

from routing_engine.model.basis import BasisLabels
from routing_engine.model.growth import Growth
from routing_engine.model.network import Flow
from routing_engine.model.records import Record


def last_quarter(growth: Growth) -> int:
    """0 where no traffic grows."""
    return growth.peak_quarters()[-1]


def with_growth(labels: BasisLabels, growth: Growth, is_grown: bool) -> BasisLabels:
    """They say which traffic it is. If it `is_grown`, their scale and edits make it of today's."""
    if not (quarter := last_quarter(growth)):
        return labels
    if not is_grown:
        return labels.changed(growth=f"today’s traffic, without the planned {growth.describe()}")
    return labels.changed(
        growth=f"the traffic of quarter {quarter}, after {growth.describe()}",
        demand_scale=(labels.demand_scale or 1.0) * growth.factor(quarter),
        demand_edits=_by_router(labels.demand_edits or {}, growth, quarter) or None,
    )


def _by_router(edits: Record, growth: Growth, quarter: int) -> Record:
    """Each end of a flow has its own factor on top of the scale. A variant's new flows grow too."""
    if growth.is_even:
        return edits

    def beyond_scale(source: str, target: str) -> float:
        (factor,) = growth.factors((Flow("", source, target, 0.0),), quarter).tolist()
        return factor / growth.factor(quarter)

    steps = [
        {end: router, "factor": beyond_scale(router, router) ** 0.5}
        for router, yearly in growth.by_router.items()
        if yearly != growth.yearly
        for end in ("source", "target")
    ]
    added = [
        flow | {"demand_mbps": flow["demand_mbps"] * beyond_scale(flow["source"], flow["target"])}
        for flow in edits.get("added_flows", ())
    ]
    return {"growth": [*edits.get("growth", ()), *steps]} | (
        {"added_flows": added} if added else {}
    )
