"""A `flowfront-edits` file: new metrics and capacities for a network's links, by their ids."""

import json
import re

from routing_engine.errors import InputError
from routing_engine.formats import limits
from routing_engine.model.link_edits import EDITS_FORMAT, EDITS_VERSION, as_decided, check_edits
from routing_engine.model.network import Topology

_MARK = re.compile(rb'"format"\s*:\s*"%s"' % EDITS_FORMAT.encode())


def is_edits(data: bytes) -> bool:
    return data.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{") and bool(_MARK.search(data))


def with_edits_of(topology: Topology, data: bytes, file_name: str) -> Topology:
    limits.check_file_size(len(data), file_name)
    try:
        record = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file_name}: this is not valid JSON") from error
    if record.get("version") != EDITS_VERSION:
        raise InputError(f"{file_name}: only version {EDITS_VERSION} of {EDITS_FORMAT} is known")
    check_edits(edits := record.get("links"), topology, file_name)
    if any(values.get("capacity_mbps", 0) > limits.MAX_RATE_MBPS for values in edits.values()):
        raise InputError(f"{file_name}: a capacity is impossibly large")
    return as_decided(topology, edits)
