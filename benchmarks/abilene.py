"""Abilene's and GÉANT's measured traffic, as SNDlib publishes it: a file for each matrix."""

import os
import zipfile
from datetime import date, timedelta
from pathlib import Path

from benchmarks.support import ROOT

DATA = Path(os.environ.get("FLOWFRONT_ABILENE_DATA", ROOT.parent / "TE_SR_WAN_simulation" / "data"))

_MATRICES = DATA / "demands" / "sndlib" / "directed-abilene-zhang-5min-over-6months-ALL"
_GEANT_MATRICES = _MATRICES.with_name("directed-geant-uhlig-15min-over-4months-ALL")
_FIRST_DAY = date(2004, 3, 1)
_WHERE = (
    "set FLOWFRONT_ABILENE_DATA to the folder `data` of a clone of "
    "https://github.com/tfenz/TE_SR_WAN_simulation"
)


def network(name: str = "abilene") -> Path:
    """The network's SNDlib file."""
    path = DATA / "topologies" / "sndlib" / f"{name}.xml"
    if not path.exists():
        raise SystemExit(f"There is no {path}; {_WHERE}.")
    return path


def week_zip(week: int, folder: Path) -> Path:
    """Write a zip of one week's matrices into the folder. Week 1 starts on 2004-03-01."""
    days = [_FIRST_DAY + timedelta(weeks=week - 1, days=day) for day in range(7)]
    matrices = [path for day in days for path in sorted(_MATRICES.glob(f"*-{day:%Y%m%d}-*.xml"))]
    return _zipped(matrices, folder / f"abilene-week{week}.zip", f"week {week} in {_MATRICES}")


def geant_day_zip(day: date, folder: Path) -> Path:
    """Write a zip of one day of GÉANT's matrices into the folder."""
    matrices = sorted(_GEANT_MATRICES.glob(f"*-{day:%Y%m%d}-*.xml"))
    return _zipped(matrices, folder / f"geant-{day}.zip", f"{day} in {_GEANT_MATRICES}")


def _zipped(matrices: list[Path], packed: Path, wanted: str) -> Path:
    if not matrices:
        raise SystemExit(f"There is no {wanted}; {_WHERE}.")
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for path in matrices:
            archive.write(path, path.name)
    return packed
