"""How soon a cancelled job has ended, and how soon its worker is idle."""

import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.support import table
from tests.support.processes import wait_until
from tests.support.servers import Site, embedded_site

Job = dict[str, Any]

_ENDLESS = {"algorithm": "era", "generations": 100_000}
_IDLE_CPU_SHARE = 0.15
_SAMPLE_S = 0.1


def measure() -> str:
    with tempfile.TemporaryDirectory() as folder, embedded_site(Path(folder)) as site:
        client = site.client
        run = client.wait_for_success(client.launch())
        solution = client.get(f"runs/{run['id']}/choose/?solution=max-throughput")["id"]
        simulation = {"solution": solution, "with_ospf": False}
        client.wait_for_success(client.post("simulations/", **simulation, settings={"seconds": 1}))
        large = client.post("topologies/", library="gabriel/300/0")["id"]
        flows = client.post("flow-sets/generate/", topology=large, count=5000)["id"]
        long_simulation = {"seconds": 1000, "scale_down": 1}
        rows = [
            _cancel(site, "ERA", client.launch(**_ENDLESS), _has_generation),
            _cancel(site, "LP, 5,000 flows", client.launch(flows, algorithm="lp"), _is_in_lp),
            _cancel(site, "Refinement", client.post(f"solutions/{solution}/refine/")),
            _cancel(
                site,
                "Simulation",
                client.post("simulations/", **simulation, settings=long_simulation),
            ),
        ]
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_site(Path(folder), NUMBA_CACHE_DIR=folder) as site,
    ):
        run = site.client.launch(**_ENDLESS)
        rows.append(_cancel(site, "ERA, while first compiling", run, _is_compiling))
    header = ["Job", "Stage", "Cancelled after, s", "Worker idle after, s", "Front kept"]
    return table(header, rows)


def _has_generation(job: Job) -> bool:
    return bool(job["progress"].get("generation"))


def _is_in_lp(job: Job) -> bool:
    return job["fraction"] > 0 and "path" not in job["stage"].lower()


def _is_compiling(job: Job) -> bool:
    return job["stage"].startswith("Preparing the search (compiling")


def _is_running(job: Job) -> bool:
    return job["status"] == "running"


def _cancel(
    site: Site, name: str, job: Job, has_begun: Callable[[Job], bool] = _is_running
) -> list[str]:
    client = site.client
    client.wait_for_job(job, has_begun)
    time.sleep(0.3)
    stage = client.get(f"jobs/{job['id']}/")["stage"]
    asked = time.perf_counter()
    client.post(f"jobs/{job['id']}/cancel/")
    client.wait_for_job(job, lambda job: job["status"] == "cancelled")
    ended_s = time.perf_counter() - asked
    wait_until(lambda: _is_idle(site), "an idle worker", interval_s=0)
    idle_s = time.perf_counter() - asked - _SAMPLE_S
    kept = client.get(f"jobs/{job['id']}/")["has_result"]
    return [name, stage, f"{ended_s:.1f}", f"{idle_s:.1f}", "yes" if kept else "no"]


def _is_idle(site: Site) -> bool:
    workers = site.server.descendants()
    before_s = sum(sum(worker.cpu_times()[:2]) for worker in workers)
    time.sleep(_SAMPLE_S)
    used_s = sum(sum(worker.cpu_times()[:2]) for worker in workers) - before_s
    return used_s < _IDLE_CPU_SHARE * _SAMPLE_S
