import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.environment import clean_environment

PAGE = Path(__file__).parents[2] / "docs" / "api.md"


def test_the_controller_example_runs(embedded):
    (example,) = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    token = embedded.client.post("tokens/", name="Controller")["token"]
    environment = clean_environment(
        FLOWFRONT_URL=embedded.server.url, FLOWFRONT_TOKEN=token, no_proxy="127.0.0.1"
    )
    output = subprocess.check_output([sys.executable, "-c", example], env=environment, text=True)
    rates_mbps = [float(rate) for rate in re.findall(r"flow 1: ([\d.]+) Mbps", output)]
    assert len(rates_mbps) > 1
    assert sum(rates_mbps) == pytest.approx(180, abs=0.3)
