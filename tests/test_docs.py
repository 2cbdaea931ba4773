import doctest
import re
from pathlib import Path

import pytest

from benchmarks import headlines
from benchmarks.blocks import read_block
from operator_ui.cli import COMMANDS

ROOT = Path(__file__).resolve().parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
TASKS = sorted((ROOT / "docs" / "tasks").glob("*.md"))
LABEL_SOURCES = (
    "templates/**/*.html",
    "static/js/**/*.js",
    "operator_ui/imports/forms.py",
    "routing_engine/goals/*/__init__.py",
)


def test_the_library_examples_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = str(ROOT / "docs" / "reference" / "library.md")
    failed, attempted = doctest.testfile(page, module_relative=False, encoding="utf-8")
    assert attempted > 0
    assert failed == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.+)", path.read_text("utf-8").lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


def test_every_command_is_in_the_manual():
    page = (ROOT / "docs" / "reference" / "command-line.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"| `{name}" not in page] == []


def test_the_readmes_figures_are_those_of_the_docs():
    """`python -m benchmarks` writes both, so this fails only after an edit by hand."""
    assert read_block("headlines", ROOT / "README.md") == headlines.headlines()


def test_the_readme_has_no_measurement_outside_its_generated_part():
    written = (ROOT / "README.md").read_text("utf-8").replace(headlines.headlines(), "")
    assert re.findall(r"\d ?(?:%|m?s\b|min\b|[MG]bps)", written) == []


def test_every_picture_is_shown():
    shown = "".join(page.read_text("utf-8") for page in PAGES)
    pictures = [path.name for path in (ROOT / "docs" / "images").iterdir()]
    assert [name for name in pictures if f"images/{name})" not in shown] == []


@pytest.mark.parametrize("page", TASKS, ids=lambda page: page.name)
def test_every_task_has_a_picture(page):
    assert re.search(r"!\[.+\]\(\.\./images/", page.read_text("utf-8"))


def test_every_page_is_in_the_readmes_index():
    index = (ROOT / "README.md").read_text("utf-8").split("## The manual")[1].split("\n## ")[0]
    paths = [page.relative_to(ROOT).as_posix() for page in PAGES[1:]]
    assert [path for path in paths if f"]({path})" not in index] == []


def test_the_controls_that_the_manual_names_exist():
    """Bold words are a control's label, unless they end in a full stop and so head a paragraph."""
    source = " ".join(
        " ".join(path.read_text("utf-8").split())
        for pattern in LABEL_SOURCES
        for path in ROOT.glob(pattern)
    )
    missing = []
    for page in (ROOT / "README.md", ROOT / "docs" / "reference" / "dashboard.md", *TASKS):
        text = page.read_text("utf-8").replace(headlines.headlines(), "")
        text = re.sub(r"```.*?```", "", text, flags=re.DOTALL)
        text = " ".join(re.sub(r"\[(.+?)\]\(.+?\)", r"\1", text).split())
        for bold in re.findall(r"\*\*(?:Next: )?(.+?)\*\*", text):
            # A whole string or a whole element's text, but for a unit or what follows a colon.
            whole = rf'["`>}}] ?{re.escape(bold)}(?: \(.{{1,6}}\))? ?["<{{:]'
            if not bold.endswith(".") and not re.search(whole, source):
                missing.append(f"{page.name}: {bold}")
    assert not missing, "\n".join(missing)
