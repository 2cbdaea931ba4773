"""Which skips CI allows, tried on a copy of conftest.py that has no ../shared."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

TESTS = """
import pytest
def test_reference_case(shared): pass
def test_browser(): pytest.skip("chromium is not on the PATH")
"""


def test_ci_does_without_the_reference_data_and_nothing_else(tmp_path):
    folder = tmp_path / "checkout" / "tests"
    folder.mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("conftest.py"), folder)
    (folder / "test_some.py").write_text(TESTS)
    environment = os.environ | {"CI": "true", "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    command = [sys.executable, "-m", "pytest", "-q"]
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    assert "FAILED test_some.py::test_browser" in result.stdout
    assert "1 failed, 1 skipped" in result.stdout
