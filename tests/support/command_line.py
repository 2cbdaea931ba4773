"""Running a command as typed, and reading the JSON that it wrote."""

import json
from pathlib import Path

from operator_ui.cli import main


def flowfront(line):
    return main(line.split())


def read(name):
    return json.loads(Path(name).read_text())
