"""Guards on what has been released. `scripts/record-release` adds a release to them.

`interface/` holds every promise made so far, and `stored/COMMIT/` what that release wrote.
"""

import json
from pathlib import Path

INTERFACE = Path(__file__).with_name("interface")
STORED = Path(__file__).with_name("stored")


def promised(part):
    return json.loads((INTERFACE / f"{part}.json").read_text(encoding="utf-8"))
