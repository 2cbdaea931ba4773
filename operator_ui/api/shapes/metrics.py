"""A solution's changed metrics, in the order in which to load them."""

from rest_framework_dataclasses.serializers import DataclassSerializer

from routing_engine.export.metrics import order


class MetricEnd(DataclassSerializer):
    """One direction, set at `router`, and the network's busiest link once it is."""

    class Meta:
        dataclass = order.MetricEnd


class MetricStep(DataclassSerializer):
    """One circuit. `warning` is empty unless it, or its first end, is worse than the start."""

    ends = MetricEnd(many=True, help_text="In the order in which to change them.")

    class Meta:
        dataclass = order.MetricStep


class MetricOrder(DataclassSerializer):
    """If it `is_exact`, no order has a lower `worst_utilisation`. The rollback is its reverse."""

    steps = MetricStep(many=True)

    class Meta:
        dataclass = order.MetricOrder
