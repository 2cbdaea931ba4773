import csv
import io
import json
import zipfile
from pathlib import Path

import pytest

from operator_ui.cli import main
from routing_engine.storage.plan_file import read_plan, write_plan
from tests.routing_engine.export.awkward_plan import awkward_plan


@pytest.fixture(autouse=True)
def in_a_folder_with_a_plan(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_plan(awkward_plan(), "plan.json")


def export(arguments):
    return main(["export", "plan.json", *arguments.split()])


def test_json_is_a_plan_of_the_chosen_solution():
    assert export("--solution 0 -o one.json") == 0
    plan, original = read_plan("one.json"), awkward_plan()
    (solution,) = plan.solutions
    assert solution.rates_mbps.tolist() == original.solutions[0].rates_mbps.tolist()
    assert (plan.topology, plan.flows, plan.paths) == (
        original.topology,
        original.flows,
        original.paths,
    )


def test_csv_has_used_paths_and_starved_flows(capsys):
    assert export("--format csv") == 0
    rows = list(csv.DictReader(io.StringIO(capsys.readouterr().out.lstrip("\ufeff"), newline="")))
    assert sum(float(row["rate_mbps"]) for row in rows) == 39
    assert [row["flow"] for row in rows if not row["links"]] == ["starved", "unreachable"]
    row = next(row for row in rows if row["links"] == "mb > bc")
    assert row["nodes"] == "m > Zürich > zürich"
    assert [float(row[name]) for name in ("path", "share", "delay_ms")] == [1, 0.75, 2]
    assert not any(cell.startswith("=") for row in rows for cell in row.values())


def test_an_edited_mapping_gives_the_same_rules_in_a_zip_and_a_folder(capsys):
    assert export("--format mapping -o map.json") == 0
    mapping = json.loads(Path("map.json").read_bytes())
    mapping["nodes"]["B"].update(switch="zrh", prefix="192.0.2.0/24")
    Path("map.json").write_text(json.dumps(mapping), encoding="utf-16")
    assert export("--mapping map.json -o rules.zip") == 0
    assert export("--mapping map.json --output-dir out/rules") == 0
    with zipfile.ZipFile("rules.zip") as archive:
        zipped = {name: archive.read(name) for name in archive.namelist()}
    assert zipped == {path.name: path.read_bytes() for path in Path("out/rules").iterdir()}
    assert b"nw_src=192.0.2.0/24" in zipped["zrh.flows"]
    assert "hash per connection" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("--format ovs", "give --output RULES.zip or --output-dir DIR"),
        ("--format csv --mapping plan.json", "only with --format ovs"),
        ("--solution 2", "an index from 0 to 1"),
        ("-o plan.json", "would overwrite its own input"),
        ("--mapping plan.json --output-dir rules", "plan.json: not a mapping"),
        ("--mapping none.json --output-dir rules", "none.json: No such file"),
        ("--output-dir plan.json", "cannot make the folder"),
    ],
)
def test_bad_input_writes_nothing(arguments, message, capsys):
    assert export(arguments) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in Path().iterdir()] == ["plan.json"]
    assert len(read_plan("plan.json").solutions) == 2


def test_a_replan_exports_its_update_as_steps_by_itself_or_since_any_plan(capsys):
    def changes(arguments):
        assert main(f"export {arguments} --format steps".split()) == 0
        steps = json.loads(capsys.readouterr().out)["steps"]
        return [{x["flow"]: round(x["rate_mbps"], 3) for x in step["changes"]} for step in steps]

    Path("links.csv").write_text("source,target,capacity_mbps,delay_ms\nA,B,10,1\nB,C,10,1\n")
    for name, flow in (("old", "x,A,B"), ("new", "y,A,C")):
        Path(f"{name}.csv").write_text(f"id,source,target,demand_mbps\n{flow},8\n")
    for command in (
        "solve links.csv --flows old.csv --algorithm lp -o old.json",
        "replan old.json --flows new.csv -o new.json",
    ):
        assert main(command.split()) == 0
    assert changes("old.json") == [{"x": 8}]
    assert changes("new.json --solution max-throughput") == [{"x": 0}, {"y": 8}]
    back = "old.json --since new.json --since-solution max-throughput --use-headroom"
    assert changes(back) == [{"y": 0}, {"x": 8}]
    assert export("--format steps --color 7") == export("--use-headroom") == 2
