"""Save the lab's databases for the readers' tests: `python -m tests.lab.record_fixtures`."""

from pathlib import Path

from tests.lab.backbone import BACKBONE
from tests.lab.routers import running_lab

FIXTURES = Path(__file__).resolve().parents[1] / "routing_engine" / "formats" / "routers" / "lab"


def main():
    with running_lab(BACKBONE) as lab:
        plain = lab.outputs()["isis"]
        lab.enable_traffic_engineering()
        outputs = lab.outputs() | {"isis_without_te": plain}
    FIXTURES.mkdir(parents=True, exist_ok=True)
    for name, text in outputs.items():
        (FIXTURES / f"{name}.txt").write_text(text)


if __name__ == "__main__":
    main()
