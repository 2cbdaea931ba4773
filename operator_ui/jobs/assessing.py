"""The question that a stored assessment puts, and the form in which its answer is kept."""

from dataclasses import replace

import numpy as np

from operator_ui import stored_plans
from operator_ui.models import Assessment
from operator_ui.models.networks import load_network, load_traffic
from routing_engine.evaluation import result as engine
from routing_engine.evaluation.delays import Delays
from routing_engine.model.basis import Basis
from routing_engine.model.decision import Decision
from routing_engine.model.plan import ACK_RATIO
from routing_engine.model.records import Record
from routing_engine.storage.packing import pack_matrix, unpack_matrix


def basis_of(asked: Assessment, with_samples: bool = True) -> Basis:
    """Without its samples it has the flows alone, and a long series is not read."""
    return Basis(
        load_network(asked.network_id),
        load_traffic(asked.flows_id, asked.series_id if with_samples else None, None),
        ACK_RATIO if asked.parameters["count_acks"] else 0.0,
        outage=asked.outage,
        window=asked.window if with_samples else None,
    )


def decision_of(asked: Assessment) -> Decision:
    """A solution's edits are left out, as the assessment's own network has them."""
    if not asked.solution:
        return Decision()
    policed = asked.parameters.get("policed", False)
    return replace(Decision.of(stored_plans.plan_of(asked.solution), 0, policed), edits={})


def summary_of(found: engine.Assessment) -> Record:
    worst = found.ceilings and found.ceilings.worst
    return {
        **({"ceiling": worst and worst.utilisation} if found.ceilings else {}),
        "max_utilisation": found.max_utilisation,
        "peak_utilisation": found.peak_utilisation,
        "unreachable_mbps": found.unreachable.peak_mbps,
        "cut_off_mbps": max((each.cut_off.peak_mbps for each in found.failures), default=0.0),
        "flows_past_rules": found.flows_past_rules,
        "failure_count": len(found.failures),
    }


def pack_tables(found: engine.Assessment) -> Record:
    """What is too large for the result: the links' loads in each sample, and the flows' delays."""
    assert found.delays
    return pack_matrix(np.asarray(found.utilisations, np.float32)) | {
        "under_failure": pack_matrix(np.asarray(found.worst_utilisations, np.float32)),
        "delays": pack_matrix(found.delays.table),
    }


def with_tables(found: engine.Assessment, tables: Record) -> engine.Assessment:
    """An earlier release kept only the loads with nothing failed."""
    found = replace(found, utilisations=unpack_matrix(tables, "loads", engine.MAX_LOADS))
    if "delays" not in tables:
        return found
    return replace(
        found,
        worst_utilisations=unpack_matrix(
            tables["under_failure"], "loads under failure", engine.MAX_LOADS
        ),
        delays=Delays(unpack_matrix(tables["delays"], "delays")),
    )
