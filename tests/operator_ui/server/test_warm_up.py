"""The warm-up reaches every kernel, with the types that real work gives it.

.ci/run also fails if any other test, or a server of one, has had to compile anything.
"""

import json
import subprocess
import sys

import pytest

from tests.support import kernels


@pytest.fixture(scope="module")
def census(tmp_path_factory):
    """From a new process, in which no other test has called anything."""
    folder = tmp_path_factory.mktemp("census")
    subprocess.run([sys.executable, "-P", kernels.__file__], cwd=folder, check=True)
    return json.loads((folder / "census.json").read_text())


def test_every_kernel_is_reached(census):
    assert "simulation.kernel.loop.advance" in census["kernels"]
    assert census["not_reached"] == []


def test_real_work_gives_no_kernel_a_second_signature(census):
    assert census["of_several_signatures"] == {}
