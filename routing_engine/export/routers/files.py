"""The exported files: any metrics, and each head-end's policies, change and rollback."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator

from routing_engine.errors import InputError
from routing_engine.export.rollout import Rollout, kind_of_change
from routing_engine.export.routers.change import DIALECTS as DIALECTS
from routing_engine.export.routers.change import RouterChange
from routing_engine.export.routers.deployment import Deployment
from routing_engine.export.routers.dialect import Change, Dialect, quoted
from routing_engine.export.routers.file_names import file_names
from routing_engine.export.routers.labelling import LabelPolicy
from routing_engine.formats.parsing.spreadsheet import csv_text
from routing_engine.model.plan import Plan
from routing_engine.support.wording import padded_percent

_LEFTOVERS = "Lists that an earlier release may have written. Each is removed again below."


def router_files(
    plan: Plan, index: int, routers: str, rollout: Rollout | None = None
) -> dict[str, str]:
    """Return each file's text by its path, for `routers` of "iosxr", "junos" or "linux".

    Raises `InputError` that asks for any SID, router id or IGP cost that is not known, or for the
    rollout's `igp` if metrics change.
    """
    return change_files(RouterChange(plan, index, routers, rollout or Rollout()))


def change_files(change: RouterChange) -> dict[str, str]:
    if change.problems:
        raise InputError(change.problems)
    files = {"README.txt": _readme(change)} | (change.metrics.files() if change.metrics else {})
    return files | (_policy_files(change.policies) if change.policies else {})


def _policy_files(deployment: Deployment) -> dict[str, str]:
    folders: dict[str, list[Change]] = {"policies": [(None, p) for p in deployment.policies]}
    if deployment.rollout.earlier or deployment.starts_in_place:
        folders["change"] = deployment.changes_to_load
    folders["rollback"] = deployment.rollback
    heads = (_either(change) for each in folders.values() for change in each)
    routers = {node.id: node.name for node in deployment.written.today.network.nodes}
    names = file_names({policy.head: policy.head_name for policy in heads} | routers)
    files, dialect = {}, deployment.dialect
    leftovers = _by_head((None, p) for p in deployment.leftovers() if dialect.has_commits)
    for folder, listed in folders.items():
        for head, own in _by_head(listed).items():
            first = leftovers.get(head, []) if folder == "change" else []
            files[f"{folder}/{names[head]}.{dialect.extension}"] = _script(first, own, dialect)
            if folder == "policies" and dialect.model:
                files[f"yang/{names[head]}.json"] = dialect.model(list(map(_either, own)))
    files["changes.csv"] = _changes_table(deployment.changes)
    if deployment.limited_mbps:
        files["rates.csv"] = _rates_table(deployment)
    return files


def _either(change: Change) -> LabelPolicy:
    return next(filter(None, reversed(change)))


def _by_head(changes: Iterable[Change]) -> dict[str, list[Change]]:
    grouped = defaultdict(list)
    for change in changes:
        grouped[_either(change).head].append(change)
    return grouped


def _script(leftovers: list[Change], changes: list[Change], dialect: Dialect) -> str:
    """Removing what is not there is a warning, on which automation stops, so it is put there."""
    lines = [f"{dialect.comment} Flowfront's policies on {quoted(_either(changes[0]).head_name)}"]
    if leftovers:
        lines += [f"{dialect.comment} {_LEFTOVERS}", *dialect.commands(leftovers)]
        lines.append(f"{dialect.comment} The change itself")
    return "\n".join([*lines, *dialect.commands(changes), ""])


def _changes_table(changes: list[Change]) -> str:
    def lists(policy: LabelPolicy | None) -> str:
        each = policy.lists if policy else ()
        return "; ".join(f"weight {x.weight}: {' '.join(map(str, x.labels))}" for x in each)

    rows = (
        [p.head_name, p.target_name, str(p.endpoint), kind_of_change(*change), *map(lists, change)]
        for change in changes
        for p in [_either(change)]
    )
    return csv_text(("source", "target", "endpoint", "change", "before", "after"), rows)


def _rates_table(deployment: Deployment) -> str:
    rows = (
        [*(deployment.topology.node(end).name for end in pair), *(float(f"{x:.10g}") for x in mbps)]
        for pair, mbps in deployment.limited_mbps.items()
    )
    return csv_text(("source", "target", "demand_mbps", "allowed_mbps"), rows)


def _readme(change: RouterChange) -> str:
    paragraphs = (textwrap.fill(each, 88, break_on_hyphens=False) for each in _paragraphs(change))
    return "\n\n".join(paragraphs) + "\n"


def _paragraphs(change: RouterChange) -> Iterator[str]:
    yield from change.metrics.paragraphs() if change.metrics else ()
    if change.metrics and change.policies:
        between = padded_percent(change.metrics.order.steps[-1].busiest_utilisation)
        yield (
            "Load all the metrics first, and then the policies below, whose lists are for the new "
            "metrics. In between, with the policies that the routers have now, the busiest link is "
            f"at {between}. To go back, roll back the policies first."
        )
    yield from _about_policies(change.policies) if change.policies else ()
    if left := list(change.left_to_operator()):
        yield from ("LEFT TO YOU", *left)
    yield from ("CAUTIONS", *change.cautions())


def _about_policies(deployment: Deployment) -> Iterator[str]:
    plan, dialect, policies = deployment.plan, deployment.dialect, deployment.policies
    yield (
        f"Segment-routing policies for {dialect.title}, from Flowfront. As they are written here, "
        f"they give {padded_percent(deployment.written.max_utilisation)} on the busiest link"
        f"{' that is not exempt' * bool(plan.report.get('held'))}"
        f"{', once the pairs in rates.csv are policed' * bool(deployment.limited_mbps)}. "
        f"Policies: {len(policies):,}. "
        f"Head-ends: {len({policy.head for policy in policies}):,}. Every other pair follows the "
        "IGP. Routers split by a hash of each connection, so a split needs many connections."
    )
    if deployment.rollout.earlier:
        count = deployment.count_changes()
        yield (
            f"To move from the earlier solution, load change/: {count['added']:,} added, "
            f"{count['changed']:,} changed and {count['removed']:,} removed, as changes.csv lists. "
            "To go back to it, load rollback/. For a router that has no policies, load policies/."
        )
        if again := len(deployment.changes_to_load) - count.total():
            yield (
                f"change/ also writes again, or removes if present, {again:,} more that earlier "
                "releases of Flowfront rounded otherwise. That does nothing to a router which was "
                "loaded from this release."
            )
    elif deployment.starts_in_place:
        count = deployment.count_changes()
        yield (
            f"From the policies in place, {count['added']:,} are added, {count['changed']:,} "
            f"changed and {count['removed']:,} removed, as changes.csv lists. change/ has those "
            "that are added or changed, and rollback/ takes them out again. Load policies/ only "
            "on a router that has none."
        )
    else:
        yield "To deploy, load policies/. To go back to the IGP alone, load rollback/."
    yield dialect.loading
