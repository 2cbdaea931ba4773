r"""Networks for the browser tests. The diamond's answers can be worked out by hand:

          100 Mbps, 1 ms
    T - A ---- B ---- D == SCRIPT - FORMULA
         \           /
          ---- C ----
          50 Mbps, 5 ms

T is a terminal. One UDP flow of 120 Mbps goes from T to D: 100 by way of B and 20 by way of C.
"""

from routing_engine.formats import ReadOptions, read_network
from routing_engine.model.records import to_record, topology_to_record

SCRIPT, FORMULA = "<script>alert(1)</script>", "=1+1"
FLOW = {"id": "main", "source": "T", "target": "D", "demand_mbps": 120, "protocol": "udp"}
_CIRCUITS = (
    ("TA", "T", "A", 1000, 1),
    ("AB", "A", "B", 100, 1),
    ("BD", "B", "D", 100, 1),
    ("AC", "A", "C", 50, 5),
    ("CD", "C", "D", 50, 5),
    ("DE1", "D", "E", 10, 1),
    ("DE2", "D", "E", 10, 1),
    ("EF", "E", "F", 10, 1),
)


def _both_directions(name, source, target, capacity_mbps, delay_ms):
    figures = {"capacity_mbps": capacity_mbps, "delay_ms": delay_ms}
    yield {"id": name, "source": source, "target": target, "reverse": f"{name}r", **figures}
    yield {"id": f"{name}r", "source": target, "target": source, "reverse": name, **figures}


def solved(client, flow_set, **settings):
    run = client.launch(flow_set["id"], **settings)
    client.wait_for_success(run)
    return run


def solved_diamond(client, scale=1):
    return solved(client, stored_diamond(client, scale), algorithm="lp")


def stored_diamond(client, scale=1, assumed=(), flows=(FLOW,)):
    """Store the diamond, and return its flow set. `assumed` links have no stated capacity."""
    nodes = [{"id": "T", "terminal": True}, *({"id": name} for name in "ABCD")]
    nodes += [{"id": "E", "label": SCRIPT}, {"id": "F", "label": FORMULA}]
    links = [link for circuit in _CIRCUITS for link in _both_directions(*circuit)]
    links = [link | {"capacity_mbps": link["capacity_mbps"] * scale} for link in links]
    links = [link | {"capacity_assumed": link["id"] in assumed} for link in links]
    network = {"nodes": nodes, "links": links}
    topology = client.post("topologies/", name=f"Diamond {SCRIPT}", network=network)
    flows = [flow | {"demand_mbps": flow["demand_mbps"] * scale} for flow in flows]
    return client.post("flow-sets/", topology=topology["id"], name="One flow", flows=flows)


def stored_flow_set(client, path, flow_count=None):
    """Store a network file with its own flows, or with this many generated high-load flows."""
    imported = read_network(path, ReadOptions(default_capacity_mbps=10_000))
    network = topology_to_record(imported.topology)
    topology = client.post("topologies/", name=path.stem, network=network)["id"]
    if flow_count:
        return client.post("flow-sets/generate/", topology=topology, load="high", count=flow_count)
    flows = [to_record(flow) for flow in imported.flows]
    return client.post("flow-sets/", topology=topology, flows=flows)


def stored_series(client, topology, demands_mbps):
    """A series of the diamond's one flow, from its demand at each time on 1 March 2026."""
    lines = [f"2026-03-01T{time}:00Z,T,D,{mbps}" for time, mbps in demands_mbps.items()]
    files = {"file": ("day.csv", "\n".join(["time,source,target,demand_mbps", *lines]))}
    return client.call("POST", "flow-sets/upload/", data={"topology": topology}, files=files)


def stored_variant(client, topology, name, **edits):
    version = client.get(f"topologies/{topology}/")["version"]
    return client.post("variants/", topology=topology, name=name, edits=edits, version=version)


def assessed(client, **request):
    assessment = client.post("assessments/", **request)
    client.wait_for_success(assessment)
    if assessment["baseline"]:  # it runs beside the assessment, and may finish later
        client.wait_for_success({"id": assessment["baseline"]})
    return assessment
