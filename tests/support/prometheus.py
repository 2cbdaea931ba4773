"""Debian's Prometheus on a free loopback port, with a history of counters and nothing to scrape."""

import json
import shutil
import subprocess
from contextlib import suppress

import httpx
import pytest

from tests.support.processes import Daemon, free_port

needs_prometheus = pytest.mark.skipif(
    not (shutil.which("prometheus") and shutil.which("promtool")), reason="needs Prometheus"
)


def scraped(metric, labels, points):
    """Lines of OpenMetrics, for points of (time, value)."""
    named = ",".join(f"{name}={json.dumps(value)}" for name, value in labels.items())
    return [f"{metric}{{{named}}} {value} {time_s}\n" for time_s, value in points]


def snmp_labels(router, interface, alias=""):
    """As snmp_exporter's module `if_mib` has them."""
    port = {"ifName": interface, "ifDescr": interface, "ifAlias": alias}
    return {"job": "snmp", "instance": router, "ifIndex": interface[-1], **port}


class Prometheus(Daemon):
    """The history may run on into the future, where it stands for scrapes as they come."""

    def __init__(self, folder, lines, *arguments):
        history, data, settings = folder / "history.txt", folder / "tsdb", folder / "settings.yml"
        history.write_text("".join([*lines, "# EOF\n"]))
        settings.write_text("{}")
        blocks = ["promtool", "tsdb", "create-blocks-from", "openmetrics", history, data]
        subprocess.run(blocks, check=True, capture_output=True)
        listen = f"127.0.0.1:{free_port()}"
        self.url = f"http://{listen}/prom"
        command = ["prometheus", f"--config.file={settings}", f"--storage.tsdb.path={data}"]
        command += [f"--web.listen-address={listen}", f"--web.external-url={self.url}", *arguments]
        super().__init__(command, folder / "prometheus.log", cwd=folder)

    def is_ready(self):
        with suppress(httpx.TransportError):
            return httpx.get(f"{self.url}/-/ready", trust_env=False, verify=False).is_success
