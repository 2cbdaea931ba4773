"""Open vSwitch rules for one solution: select groups at the ingress, labels in the core."""

from routing_engine.export.ovs.files import HASHING_NOTE, export_rules, zip_archive
from routing_engine.export.ovs.mapping import default_mapping, read_mapping
from routing_engine.export.ovs.wiring import check_mapping

__all__ = [
    "HASHING_NOTE",
    "check_mapping",
    "default_mapping",
    "export_rules",
    "read_mapping",
    "zip_archive",
]
