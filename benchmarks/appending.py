"""One sample of 100 routers, posted to series of several lengths while other requests go on."""

import subprocess
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import count, permutations
from pathlib import Path
from statistics import median

import numpy as np

from benchmarks.long_series import SAMPLES_A_DAY, START_S, days_mbps, network
from benchmarks.support import table
from routing_engine import Flow, Series
from routing_engine.model.blocks import masked
from routing_engine.model.records import Record, topology_to_record
from tests.support.client import FINAL, Client
from tests.support.environment import clean_environment
from tests.support.servers import FLOWFRONT, Server

# Each pair is a series and one that is twenty times as long.
LENGTHS, APPENDS, STEP_S = (100, 2_000, 1_300, 26_000), 7, 300
_OTHERS_PAUSE_S = 0.05


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder)) as server:
        client = server.create_administrator()
        topology = client.post("topologies/", name="Mesh", network=topology_to_record(network()))
        with _others(client, topology["id"]) as while_storing:
            stored_s = {n: _stored_seconds(server, topology["id"], n) for n in LENGTHS}
        listed = client.get(f"flow-sets/?topology={topology['id']}")["results"]
        flow_sets = {each["sample_count"]: each for each in listed}
        with _others(client, topology["id"]) as while_appending:
            appended_s = _appended_seconds(client, flow_sets)
        longest = flow_sets[max(LENGTHS)]["id"]
        loads_s = _seconds(lambda: client.get(f"flow-sets/{longest}/loads/"))
        with _others(client, topology["id"]) as while_assessing:
            assessed_s = _seconds(partial(_assess, client, longest))
        size_gb = sum(path.stat().st_size for path in server.data_dir.glob("*.sqlite3*")) / 1e9
    rows = [
        [f"{n:,}", *(f"{s:.2f}" for s in (stored_s[n], *map(median, appended_s[n].values())))]
        for n in sorted(LENGTHS)
    ]
    header = ["Samples", "Stored at first, s", "One more, s", "One more and one dropped, s"]
    meanwhile = {
        "Storing": while_storing,
        "Appending": while_appending,
        "Assessing": while_assessing,
    }
    waits = [[name, *_figures(each)] for name, each in meanwhile.items()]
    of_waits = ["While", "Others' requests", "Median, ms", "Slowest read, ms", "Slowest write, ms"]
    return (
        f"{table(header, rows)}\n\n{table(of_waits, waits)}\n\nThe database then has "
        f"{size_gb:.1f} GB. The longest series' map has its loads in {loads_s:.1f} s, and all of "
        f"it is assessed under 8 failures in {assessed_s:.0f} s."
    )


def store(topology_id: int, samples: int) -> None:
    """In a process beside the server, as a worker stores an upload. It prints the seconds."""
    from operator_ui.models import Topology, Watch
    from operator_ui.services.networks import create_flow_set

    topology = Topology.objects.get(pk=topology_id)
    # Or each sample would have its week assessed, on the cores that are being timed.
    Watch.objects.update_or_create({"enabled": False}, topology=topology)
    flows = tuple(Flow(f"{a}-{b}", a, b, 0.0) for a, b in permutations(network().node_index, 2))
    days = -(-samples // SAMPLES_A_DAY)
    blocks = masked(days_mbps(len(flows), days), np.arange(days * SAMPLES_A_DAY) < samples)
    series = Series.from_blocks(flows, START_S + STEP_S * np.arange(samples, dtype=float), blocks)
    print(_seconds(lambda: create_flow_set(topology, series, user=None, name=str(samples))))


def _stored_seconds(server: Server, topology_id: int, samples: int) -> float:
    code = f"from {__name__} import store; store({topology_id}, {samples})"
    words = "manage", "--data-dir", str(server.data_dir), "shell", "-v", "0", "-c", code
    return float(subprocess.check_output([*FLOWFRONT, *words], env=clean_environment()))


def _appended_seconds(
    client: Client, flow_sets: dict[int, Record]
) -> dict[int, dict[bool, list[float]]]:
    """The series take turns. Each sample is the busiest so far, which is the most work."""
    pairs, random = list(permutations(network().node_index, 2)), np.random.default_rng(2)
    seconds: dict[int, dict[bool, list[float]]] = {n: {False: [], True: []} for n in flow_sets}
    for turn in range(2 * APPENDS):
        rates = zip(pairs, (random.uniform(20, 21, len(pairs)) + turn).tolist(), strict=True)
        flows = [{"source": a, "target": b, "demand_mbps": mbps} for (a, b), mbps in rates]
        for samples, flow_set in flow_sets.items():
            body: Record = {
                "samples": [{"time": START_S + STEP_S * (samples + turn), "flows": flows}]
            }
            if drops := turn % 2 == 1:
                body["drop_before"] = START_S + STEP_S * (turn + 1) // 2
            post = partial(client.post, f"flow-sets/{flow_set['id']}/samples/", **body)
            seconds[samples][drops].append(_seconds(post))
    return seconds


def _assess(client: Client, flow_set: int) -> None:
    job = client.post("assessments/", flow_set=flow_set, protect=["groups"])
    while client.get(f"jobs/{job['id']}/")["status"] not in FINAL:
        time.sleep(0.5)
    client.wait_for_success(job)


@contextmanager
def _others(client: Client, topology_id: int) -> Iterator[list[list[float]]]:
    """One user lists the flow sets and another edits a description. A refusal ends it all."""
    stop, edits, seconds = threading.Event(), count(), list[list[float]]()

    def write() -> None:
        client.call("PATCH", f"topologies/{topology_id}/", {"description": f"Edit {next(edits)}"})

    def repeat(request: Callable[[], object]) -> list[float]:
        taken_s = []
        while not stop.wait(_OTHERS_PAUSE_S):
            taken_s.append(_seconds(request))
        return taken_s

    with ThreadPoolExecutor(2) as threads:
        results = threads.map(repeat, (lambda: client.get("flow-sets/"), write))
        try:
            yield seconds
        finally:
            stop.set()
        seconds += results


def _figures(seconds: list[list[float]]) -> list[str]:
    reads, writes = seconds
    waits_s = median(reads + writes), max(reads), max(writes)
    return [f"{len(reads + writes):,}", *(f"{1000 * each:,.0f}" for each in waits_s)]


def _seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started
