"""A plan names a long series by its digest, and no command goes on without the samples it needs."""

import json
from pathlib import Path

import numpy as np
import pytest

from operator_ui.cli import main
from routing_engine import InputError, Series, SolveSettings, solve, verify
from routing_engine.model.planned_series import series_of
from routing_engine.storage import named_series
from routing_engine.storage.plan_file import plan_from_record, plan_to_record, read_plan
from tests.routing_engine.networks import TRIANGLE, udp

LINKS = "source,target,capacity_mbps,delay_ms\nA,B,10,1\nA,C,10,2\nC,B,10,2\n"
# In kbps, with one value that was not measured.
SERIES = """time,A -> B,A -> C,C -> B
2026-01-05T00:00Z,6000,1000,500
2026-01-05T01:00Z,,2000,500
2026-01-05T02:00Z,16000,0,500
2026-01-05T03:00Z,4000,8000,500
"""
SOLVE = "solve links.csv --flows data/week.csv --demand-unit kbps --goal steer -o plan.json"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(named_series, "VALUES_ALWAYS_HELD", 5)
    Path("data").mkdir()
    Path("links.csv").write_text(LINKS)
    Path("data/week.csv").write_text(SERIES)

    def run(command, code=0):
        assert main(command.split()) == code, capsys.readouterr().err
        return "".join(capsys.readouterr())

    return run


def record_of(name="plan.json"):
    return json.loads(Path(name).read_text())


@pytest.mark.parametrize(
    ("options", "samples"),
    [("", 4), ("--demand-scale 0.7 --from 2026-01-05T01:00Z --until 2026-01-05T03:00Z", 3)],
)
def test_the_commands_read_the_series_again_as_it_was_planned_for(run, options, samples):
    run(f"{SOLVE} {options}")
    record = record_of()
    assert record["version"] == 7 and "demands_mbps" not in record["steering"]
    run("export plan.json -o one.json")
    run("replan plan.json --fail-node C --demand-scale 1.1 -o next.json")
    for plan in ("plan.json", "one.json", "next.json"):
        assert f"Samples checked: all {samples}," in run(f"verify {plan}")
    run("assess --plan plan.json --json -o found.json")
    found, planned = record_of("found.json"), record["solutions"][0]["peaks"]
    assert [link["peak"] for link in found["links"]] == pytest.approx(planned)
    assert len(found["times"]) == samples


def test_a_series_that_has_moved_is_asked_for(run):
    run(SOLVE)
    Path("data/week.csv").rename("data/old.csv")
    said = run("verify plan.json", 2)
    assert "Nothing is checked" in said and "4 samples from 2026-01-05 00:00 UTC" in said
    assert "Give it with --flows" in run("assess --plan plan.json", 2)
    with pytest.raises(InputError, match="names and does not hold"):
        verify(read_plan("plan.json"))
    run("export plan.json --format policies")
    run("assess --plan plan.json --flows data/old.csv --demand-unit kbps")
    assert "The plan holds." in run("verify plan.json --flows data/old.csv")
    Path("week.csv").write_text(SERIES + "2026-01-05T04:00Z,90000,0,0\n")
    assert "Samples checked: all 4," in run("verify plan.json")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("6000,1000", "6000,1001", "its values are not those"),
        ("T03:", "T04:", "no sample at 2026-01-05 03:00 UTC"),
        ("C -> B", "B -> C", "no flow from C to B"),
    ],
)
def test_another_series_is_not_taken_for_it(run, old, new, cause):
    run(SOLVE)
    Path("data/week.csv").write_text(SERIES.replace(old, new))
    assert cause in run("verify plan.json", 2)


def test_a_claim_is_held_to_every_sample(run):
    run(SOLVE)
    record = record_of()
    record["solutions"][0]["peaks"][2] *= 0.9
    Path("plan.json").write_text(json.dumps(record))
    assert "peaks are not the links' worst" in run("verify plan.json", 1)


@pytest.mark.parametrize(
    "change", [{"sha256": "0"}, {"path": 3}, {"scales": [-1]}, {"options": {"demand_unit": 1}}]
)
def test_a_malformed_name_is_refused(run, change):
    run(SOLVE)
    record = record_of()
    record["steering"]["series"] |= change
    Path("plan.json").write_text(json.dumps(record))
    assert next(iter(change)) in run("verify plan.json", 2)


def test_a_plan_keeps_what_may_be_the_only_copy(run):
    flows = udp("a", "A", "B", 0), udp("b", "A", "C", 0)
    series = Series(flows, np.arange(4.0), np.arange(8.0).reshape(4, 2))
    record = plan_to_record(solve(TRIANGLE, series, SolveSettings(goal="steer")))
    assert record["version"] == 3
    assert series_of(plan_from_record(record)).demands_mbps.tolist() == series.demands_mbps.tolist()
    Path("plan.json").write_text(json.dumps(record))
    assert "holds all its traffic" in run("verify plan.json --flows data/week.csv", 2)
