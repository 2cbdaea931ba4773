from operator_ui.models.accounts import ApiToken, AuditEntry, Role, User
from operator_ui.models.assessments import Assessment
from operator_ui.models.blobs import Blob, BlobPart, SourceFile
from operator_ui.models.collecting import PrometheusSource
from operator_ui.models.counters import CounterSet, EstimatedStretch, Estimation, PendingSamples
from operator_ui.models.interim import InterimFront
from operator_ui.models.jobs import Job, Queue, WorkerSlot
from operator_ui.models.mappings import ColumnMapping
from operator_ui.models.networks import FlowSet, Topology
from operator_ui.models.relief import Relief, Remedy
from operator_ui.models.runs import Allocation, Approval, Batch, Run, Solution
from operator_ui.models.states import KeptSolution, State
from operator_ui.models.studies import Analysis, FollowedSeries, Simulation
from operator_ui.models.variants import Variant
from operator_ui.models.watches import Reading, Watch

__all__ = [
    "Allocation",
    "Analysis",
    "ApiToken",
    "Approval",
    "Assessment",
    "AuditEntry",
    "Batch",
    "Blob",
    "BlobPart",
    "ColumnMapping",
    "CounterSet",
    "EstimatedStretch",
    "Estimation",
    "FlowSet",
    "FollowedSeries",
    "InterimFront",
    "Job",
    "KeptSolution",
    "PendingSamples",
    "PrometheusSource",
    "Queue",
    "Reading",
    "Relief",
    "Remedy",
    "Role",
    "Run",
    "Simulation",
    "Solution",
    "SourceFile",
    "State",
    "Topology",
    "User",
    "Variant",
    "Watch",
    "WorkerSlot",
]
