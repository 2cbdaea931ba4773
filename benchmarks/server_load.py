"""Page latency while 20 runs work through the queue and 100 websockets watch them."""

import asyncio
import json
import statistics
import tempfile
import time
from itertools import cycle
from pathlib import Path
from typing import Any

import httpx
from websockets.asyncio.client import connect

from benchmarks.support import table
from tests.support.client import Client
from tests.support.servers import Site, embedded_site, production_site

RUNS = 20
SOCKETS = 100
READERS = 2
SETTINGS = {"algorithm": "era", "population": 800, "generations": 200}


def measure() -> str:
    rows = []
    for mode, start in (("Embedded", embedded_site), ("PostgreSQL and Redis", production_site)):
        with tempfile.TemporaryDirectory() as folder, start(Path(folder)) as site:
            rows.append([mode, *_under_load(site)])
    header = ["Mode", "Runs succeeded", "Sockets that saw the end", "Messages", "Requests"]
    header += ["Errors", "“database is locked”", "Median, ms", "95th percentile, ms", "Total, s"]
    return table(header, rows)


def _under_load(site: Site) -> list[object]:
    client = site.client
    earlier = client.wait_for_success(client.launch())
    started = time.perf_counter()
    flow_sets = [client.demo_flow_set()["id"]]
    batch = client.post("batches/", flow_sets=flow_sets, seeds=[*range(RUNS)], settings=SETTINGS)
    runs = client.get(f"batches/{batch['id']}/")["runs"]
    paths = ["/", f"/runs/{runs[-1]['id']}/", f"/batches/{batch['id']}/", "/api/v1/runs/"]
    paths += ["/api/v1/status/", f"/api/v1/runs/{earlier['id']}/front/"]
    watched, answers = asyncio.run(_watch_and_read(client, runs, paths))
    seconds = time.perf_counter() - started

    sockets = [messages for messages in watched if not isinstance(messages, BaseException)]
    errors = SOCKETS - len(sockets) + sum(status != 200 for status, _ in answers)
    errors += site.logs.count(" ERROR ")
    counts = client.get(f"batches/{batch['id']}/")["counts"]
    latencies_ms = [ms for _, ms in answers]
    return [
        f"{counts['succeeded']} of {RUNS}",
        f"{sum(last == 'succeeded' for _, last in sockets)} of {SOCKETS}",
        f"{sum(count for count, _ in sockets):,}",
        f"{len(answers):,}",
        errors,
        site.logs.count("database is locked"),
        f"{statistics.median(latencies_ms):.0f}",
        f"{statistics.quantiles(latencies_ms, n=20)[-1]:.0f}",
        f"{seconds:.0f}",
    ]


async def _watch_and_read(
    client: Client, runs: list[dict[str, Any]], paths: list[str]
) -> tuple[list[Any], list[tuple[int, float]]]:
    options = [client.socket_options(runs[number % RUNS]["id"]) for number in range(SOCKETS)]
    watching = asyncio.gather(*map(_watch, options), return_exceptions=True)
    answers = []

    async def read(http: httpx.AsyncClient) -> None:
        for path in cycle(paths):
            if watching.done():
                return
            asked = time.perf_counter()
            response = await http.get(path)
            answers.append((response.status_code, 1000 * (time.perf_counter() - asked)))
            await asyncio.sleep(0.1)

    async with httpx.AsyncClient(
        base_url=client.url, cookies=client.http.cookies, timeout=60, trust_env=False
    ) as http:
        await asyncio.gather(*(read(http) for _ in range(READERS)))
    return await watching, answers


async def _watch(options: dict[str, Any]) -> tuple[int, str]:
    """Return the number of progress messages, and the last status they gave."""
    count, status = 0, ""
    async with connect(**options) as socket:
        async for text in socket:
            if job := json.loads(text).get("job"):
                count, status = count + 1, job["status"]
    return count, status
