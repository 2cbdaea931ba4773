"""A stored result's basis, in the words of every page and report."""

from operator_ui.models import Assessment, FollowedSeries, Run
from routing_engine.model.basis import NOT_RECORDED, BasisLabels


def basis_facts(result: Run | Assessment | FollowedSeries) -> list[tuple[str, str]]:
    choices = result.settings if isinstance(result, Run) else result.parameters
    return list(named_labels(result).facts(choices["count_acks"]))


def named_labels(result: Run | Assessment | FollowedSeries) -> BasisLabels:
    """A result of an earlier release kept no names, so it gets today's, and no version."""
    labels = result.labels
    labels = labels.changed(
        network_name=labels.network_name or f"{result.topology}, version {NOT_RECORDED}",
        traffic_name=labels.traffic_name or result.flow_set.name,
    )
    if not labels.without and (removed := result.parameters.get("removed_links")):
        labels = labels.changed(without=[f"link {link}" for link in removed])
    return labels
