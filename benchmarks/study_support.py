"""Running `flowfront reproduce` on GÉANT, and turning its summary into Markdown."""

import json
import os
import tempfile
from pathlib import Path

from benchmarks.support import GEANT, flowfront, table


def study_markdown(parts: str, report_name: str) -> str:
    """FLOWFRONT_STUDY_DIR keeps the work and the report; without it they are thrown away."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(os.environ.get("FLOWFRONT_STUDY_DIR") or scratch)
        folder.mkdir(parents=True, exist_ok=True)
        flowfront(
            *("reproduce", GEANT / "base_geant.lgf", "--capacity-scale", 30, "--parts", parts),
            *("--work-dir", folder, "--output", folder / report_name),
        )
        summary = json.loads((folder / "summary.json").read_bytes())
    blocks = []
    for section in summary["sections"]:
        blocks += [f"### {section['title']}", *section["paragraphs"]]
        for entry in section["tables"]:
            rows = [list(map(_cell, row)) for row in entry["rows"]]
            blocks += [entry["caption"], table(entry["header"], rows)]
    return "\n\n".join([*blocks, f"Wall time: {summary['wall_seconds'] / 60:.1f} minutes."])


def _cell(cell: str | dict[str, str]) -> str:
    return cell if isinstance(cell, str) else f"**{cell['verdict']}**: {cell['measured']}"
