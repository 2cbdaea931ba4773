"""The shared cases of imports, as they are and as other programs would save them."""

import importlib.util
import json
import shutil

import pytest

from operator_ui import cli
from tests.routing_engine.formats import saving

FEWEST_CASES = {"imports": 60, "field": 30}


def as_it_is(text):
    return text.encode()


@pytest.fixture
def auditor(shared, monkeypatch, capsys):
    """The shared tool that judges a case, with the command run in this process."""
    spec = importlib.util.spec_from_file_location("auditor", shared / "tools/check_imports.py")
    spec.loader.exec_module(auditor := importlib.util.module_from_spec(spec))

    def run(command, **_):
        status = cli.main(command[1:])
        return auditor.subprocess.CompletedProcess(command, status, *capsys.readouterr())

    monkeypatch.setattr(auditor.subprocess, "run", run)
    return auditor


def save_again(path, save):
    """Return whether it is a file that could be saved so."""
    try:
        text = path.read_bytes().decode()
    except UnicodeDecodeError:
        return False
    is_comma_table = path.suffix == ".csv" and "," in text and not {";", "\t"} & set(text)
    if save in saving.OF_TABLES and not is_comma_table:
        return False
    path.write_bytes(save(text))
    return True


@pytest.mark.parametrize("save", [as_it_is, *saving.OF_ANY_TEXT, *saving.OF_TABLES])
@pytest.mark.parametrize("name", FEWEST_CASES)
def test_every_case_is_read_right(shared, auditor, tmp_path, monkeypatch, name, save):
    folder = tmp_path / name
    shutil.copytree(shared / "cases" / name, folder, copy_function=shutil.copyfile)
    cases = json.loads((folder / "cases.json").read_text(encoding="utf-8"))
    assert len(cases) > FEWEST_CASES[name]
    saved = {path.name for path in folder.iterdir() if save_again(path, save)}
    if save is not as_it_is:
        cases = [case for case in cases if saved.intersection(case["args"])]
    monkeypatch.chdir(folder)
    assert cases
    assert [case["name"] for case in cases if not auditor.is_right(case, folder, "")] == []
