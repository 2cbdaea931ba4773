"""The docs' generated parts, between `<!-- benchmark NAME -->` and `<!-- end -->`."""

import re
from pathlib import Path

from benchmarks.support import ROOT

_BLOCK = re.compile(r"<!-- benchmark (\w+) -->\n(.*?)<!-- end -->", re.DOTALL)


def pages_by_benchmark() -> dict[str, Path]:
    return {
        match[1]: page
        for page in sorted((ROOT / "docs").rglob("*.md"))
        for match in _BLOCK.finditer(page.read_text(encoding="utf-8"))
    }


def read_block(name: str, page: Path | None = None) -> str:
    text = (page or pages_by_benchmark()[name]).read_text(encoding="utf-8")
    return dict(_BLOCK.findall(text))[name]


def write_block(name: str, body: str, page: Path) -> None:
    block = f"<!-- benchmark {name} -->\n{body}<!-- end -->"
    text = page.read_text(encoding="utf-8")
    text = _BLOCK.sub(lambda match: block if match[1] == name else match[0], text)
    page.write_text(text, encoding="utf-8")


def first_table(name: str) -> list[dict[str, str]]:
    """The rows of a benchmark's first table, each by its headings."""
    table = re.search(r"(?:^\|.*\n)+", read_block(name), re.MULTILINE)
    assert table, f"{name} has no table"
    header, _, *rows = (line[2:-2].split(" | ") for line in table[0].splitlines())
    return [dict(zip(header, row, strict=True)) for row in rows]
