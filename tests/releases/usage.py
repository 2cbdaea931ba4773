"""A little of everything that users store, made through the commands and the API alone."""

import json
import subprocess

LINKS = """source,target,capacity_mbps,delay_ms,igp_cost
Zürich,Bern,10,1,10
Zürich,Bern,4,1.5,10
Zürich,Basel,10,2,20
Basel,Bern,10,2,20
Bern,Genève,8,3,30
"""
FLOWS = """id,source,target,demand_mbps,protocol,priority,min_share
video,Zürich,Genève,12,tcp,0,0.25
voice,Bern,Zürich,3,udp,1,
backup,Zürich,Bern,25,tcp,0,
"""
POLICIES = """source,target,segments,weight
Zürich,Genève,Basel > link 6 > Genève,3
Zürich,Genève,IGP,1
"""
COUNTERS = """time,router,interface,description,in_mbps,out_mbps
2025-01-01T00:00Z,Genève,xe-0/0/0,to Bern,3,1
2025-01-01T00:00Z,Genève,xe-0/0/1,,1,3
2025-01-01T01:00Z,Genève,xe-0/0/0,to Bern,4,2
2025-01-01T01:00Z,Genève,xe-0/0/1,,2,4
"""
SMALL_FRONT = {"population": 6, "generations": 3}
COMMAND_LINES = (
    "solve links.csv --flows flows.csv --population 6 --generations 3 -o plan.json",
    "solve links.csv --flows flows.csv --algorithm ecmp -o baseline.json",
    "solve links.csv --flows flows.csv --goal balance -o balanced.json",
    "solve links.csv --flows flows.csv --algorithm lp --paths any --packed -o packed.json",
    "solve links.csv --flows flows.csv --goal steer --protect links --set-aside 8 -o steered.json",
    "solve links.csv --flows flows.csv --goal steer --policies in-place.csv --drain-link 2"
    " -o remedy.json",
    "solve links.csv --flows flows.csv --goal tune --policies in-place.csv -o tuned.json",
    "solve links.csv --flows flows.csv --goal expand --protect links --protect members"
    " --growth 0.3 --target-utilisation 0.8 --port-gbps 0.01 --max-changes 2 -o expanded.json",
    "solve links.csv --flows flows.csv --goal steer --max-changes 1 -o tuned-and-steered.json",
    "export steered.json --format policies -o policies.json",
    "assess links.csv --flows flows.csv --protect links --json -o assessment.json",
    "replan plan.json --flows flows.csv -o replan.json",
    "refine plan.json -o refined.json",
    "export plan.json -o solution.json",
    "export plan.json --format mapping -o mapping.json",
    "simulate plan.json --seconds 2 --time-bins 4 --fail 1@1 -o simulation.json",
)
PLANS = ("plan", "baseline", "replan", "refined", "solution")
# Those that the first releases did not write.
LATER_PLANS = ("balanced", "packed", "steered", "remedy", "tuned", "expanded", "tuned-and-steered")

_VIEWS = {
    "topologies": (
        *("network/", "positions/", "risk-groups/"),
        *("ovs-mapping/", "approved-plan/", "policies/", "counters/", "watch/"),
    ),
    "flow-sets": ("flows/",),
    "runs": ("network/", "flows/", "front/", "utilisation/", "plan/", "choose/?solution=knee"),
    "solutions": ("allocation/",),
    "analyses": ("result/",),
    "simulations": ("result/",),
    "assessments": ("network/", "result/", "sample/?index=0"),
    "states": ("plan/",),
    "variants": (),
    "batches": (),
    "reliefs": (),
    "jobs": (),
}


def write_files(program, folder, environment):
    (folder / "links.csv").write_text(LINKS, encoding="utf-8")
    (folder / "flows.csv").write_text(FLOWS, encoding="utf-8")
    (folder / "in-place.csv").write_text(POLICIES, encoding="utf-8")
    for line in COMMAND_LINES:
        command = [*program, *line.split()]
        subprocess.run(command, cwd=folder, env=environment, check=True, capture_output=True)


def fill_database(client, files):
    """Use every kind of job and decision. Return the secret of an API token."""
    plan = json.loads((files / "plan.json").read_text(encoding="utf-8"))
    topology = client.post("topologies/", name="Alps <&>", network=plan)["id"]
    link, node = plan["links"][0]["id"], plan["nodes"][0]["id"]
    for route, body in (
        ("positions", {"positions": {node: [1.5, 2]}}),
        ("risk-groups", {"risk_groups": {"tunnel": [link]}}),
        ("ovs-mapping", {"mapping": client.get(f"topologies/{topology}/ovs-mapping/")["mapping"]}),
    ):
        client.call("PUT", f"topologies/{topology}/{route}/", body)
    flow_set = client.upload("flow-sets/upload/", files / "flows.csv", topology=topology)["id"]
    later = client.post("flow-sets/generate/", topology=topology, load="low", count=3)["id"]

    run = client.wait_for_success(client.launch(flow_set, **SMALL_FRONT))
    solution = client.get(f"runs/{run['id']}/choose/?solution=max-throughput")["id"]
    client.call("PATCH", f"solutions/{solution}/", {"name": "Winter", "notes": "Für später"})
    for method in ("POST", "DELETE", "POST"):
        client.call(method, f"solutions/{solution}/approval/")
    client.post("states/", topology=topology, deployed=solution, color=7)
    for job in ask_about(client, solution, later, link):
        client.wait_for_success(job)
    series = _follow_a_series(client, topology, plan, solution)
    _plan_maintenance(client, topology, plan, series, files)
    _change_the_network(client, flow_set, series)
    _relieve(client, flow_set)
    _estimate_from_counters(client, topology)
    client.call("PATCH", f"topologies/{topology}/watch/", {"flow_set": series, "threshold": 0.7})
    client.post("batches/", flow_sets=[flow_set], algorithms=["lp", "ecmp"])
    client.launch(flow_set, algorithm="lp", min_share=1)  # it fails, and is kept
    for job in client.get("jobs/?active=true")["results"]:
        client.wait_for_job(job)
    return client.post("tokens/", name="Controller", read_only=True)["token"]


def _follow_a_series(client, topology, plan, solution):
    ends = {end: plan["flows"][0][end] for end in ("source", "target")}
    samples = [
        {"time": f"2025-01-01T0{hour}:00Z", "flows": [{**ends, "demand_mbps": 3 + hour}]}
        for hour in (0, 1, 4)
    ]
    series = client.post("flow-sets/", topology=topology, samples=samples)["id"]
    client.call("PATCH", f"flow-sets/{series}/", {"keep_days": 30})
    edits = {"links": {plan["links"][0]["id"]: {"capacity_mbps": 40}}}
    variant = client.post("variants/", topology=topology, name="Wider", edits=edits, version=1)[
        "id"
    ]
    client.post(
        "runs/", flow_set=series, variant=variant, sample="p95", settings={"goal": "balance"}
    )
    client.post("runs/", flow_set=series, settings={"goal": "steer"})
    for subject in ({"variant": variant}, {"solution": solution}):
        client.post("assessments/", flow_set=series, **subject)
    client.post(f"variants/{variant}/promote/", revision=1, confirm=True)
    client.post("variants/", topology=topology, name="Growth", edits={"demand_scale": 2}, version=2)
    return series


def _plan_maintenance(client, topology, plan, series, files):
    client.upload(f"topologies/{topology}/policies/", files / "in-place.csv")
    ends = {end: plan["flows"][1][end] for end in ("source", "target")}
    edits = {
        "links": {plan["links"][0]["id"]: {"members": 4}},
        "added_flows": [{"name": "Acme", **ends, "demand_mbps": 1}],
    }
    variant = client.post("variants/", topology=topology, name="Acme", edits=edits, version=2)
    case = client.post(
        "assessments/",
        flow_set=series,
        variant=variant["id"],
        drained_links=[plan["links"][2]["id"]],
        protect=["links", "members"],
        from_time="2025-01-08T01:00",
        until_time="2025-01-08T02:00",
        time_zone="Europe/Zurich",
    )
    client.wait_for_success(case)
    client.call("PATCH", f"assessments/{case['id']}/", {"name": "CHG-1", "threshold": 0.9})
    client.post("runs/", assessment=case["id"])


def _change_the_network(client, flow_set, series):
    ports = {"target_utilisation": 0.5, "port_gbps": 0.01, "growth": 1, "protect": ["links"]}
    client.post("runs/", flow_set=series, settings={"goal": "expand", **ports})
    for goal in ("tune", "steer"):
        client.post("runs/", flow_set=flow_set, settings={"goal": goal, "max_changes": 1})


def _relieve(client, flow_set):
    case = client.post("assessments/", flow_set=flow_set, protect=[])
    client.wait_for_success(case)
    busiest = client.get(f"assessments/{case['id']}/")["summary"]["max_utilisation"]
    relief = client.post("reliefs/", assessment=case["id"], threshold=0.9 * busiest, port_cost=5)
    route = f"reliefs/{relief['id']}/comparison/"
    while jobs := [each["job"] for each in client.get(route)["remedies"] if each["job"]]:
        client.wait_for_job(jobs[0])


def _estimate_from_counters(client, topology):
    route = f"topologies/{topology}/counters/"
    client.call("POST", route, files={"file": ("counters.csv", COUNTERS.encode())})
    port = {"router": "Genève", "interface": "xe-0/0/1", "leads_to": "edge"}
    client.wait_for_success(client.post(f"{route}ports/", ports=[port])["job"])
    client.post("assessments/", flow_set=client.get(route)["flow_set"])


def ask_about(client, solution, flow_set, link, seed=0):
    """Launch every kind of job that starts from a solution."""
    route, settings = f"solutions/{solution}", {"seconds": 1, "time_bins": 4, "seed": seed}
    return [
        client.post(f"{route}/refine/"),
        client.post(f"{route}/replan/", flow_set=flow_set),
        client.post(f"{route}/what-if/", failed_links=[link], demand_scale=1 + seed),
        client.post(f"{route}/failure-sweep/", include_nodes=bool(seed)),
        client.post(f"{route}/upgrades/"),
        client.post("simulations/", solution=solution, settings=settings),
    ]


def stored_routes(client):
    """Every route that reads something stored."""
    yield from ("approvals/", "tokens/", "audit/?limit=1000")
    for kind, views in _VIEWS.items():
        yield f"{kind}/?limit=1000"
        for item in client.get(f"{kind}/?limit=1000")["results"]:
            usable = views if item.get("has_result", True) else ()
            yield from (f"{kind}/{item['id']}/{view}" for view in ("", *usable))
