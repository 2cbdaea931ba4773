"""Bundles and new demand on the command line."""

from pathlib import Path

import pytest

from tests.support.command_line import flowfront, read

LINKS = "from,to,capacity,delay_ms,metric\nA,B,4 x 100G,1,10\nA,C,400G,1,10\nC,B,400G,1,10\n"
ASSESS = "assess links.csv --flows flows.csv --json --output out.json"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("links.csv").write_text(LINKS)
    Path("flows.csv").write_text("from,to,demand\nA,B,310 Gbps\n")


def loads(found):
    return {link["id"]: link["utilisation"] for link in found["links"] if link["utilisation"]}


def assessed(options=""):
    assert flowfront(f"{ASSESS} {options}") == 0
    return read("out.json")


def test_losing_a_member_overloads_the_bundle_and_moves_nothing():
    assert loads(assessed()) == pytest.approx({"0": 0.775})
    assert loads(assessed("--protect members")) == pytest.approx({"0": 310 / 300})
    assert loads(assessed("--protect members --capacity-scale 2")) == pytest.approx(
        {"0": 310 / 600}
    )


def test_a_network_with_bundles_is_not_called_safe_until_a_member_is_tried():
    untried = assessed("--protect links")["verdict"]
    assert (untried["safety"], untried["dangers"]) == ("safe_unless", [])
    assert untried["reasons"][-1].endswith("No member of a bundle was tried.")
    tried = "--protect links --protect members"
    assert len(assessed(tried)["verdict"]["dangers"]) == 1
    assert assessed(f"{tried} --capacity-scale 2")["verdict"]["safety"] == "safe"


def test_under_its_minimum_the_bundle_is_down_and_the_igp_moves():
    Path("minimum.csv").write_text("from,to,min-links\nB,A,4\n")
    found = assessed("--protect members --links minimum.csv")
    assert loads(found) == pytest.approx(dict.fromkeys("024", 0.775))


def test_a_plan_keeps_its_bundles():
    assert flowfront("solve links.csv --flows flows.csv --algorithm lp --output plan.json") == 0
    assert flowfront("verify plan.json") == flowfront("upgrades plan.json") == 0
    for source in ("--plan plan.json", "plan.json"):
        assert flowfront(f"assess {source} --protect members --json --output out.json") == 0
        found = read("out.json")
        assert loads(found.get("igp", found)) == pytest.approx({"0": 310 / 300})


def test_added_flows_join_every_sample_beside_the_traffic_without_them(capsys):
    rows = "2026-03-01T00:00Z,A,B,310\n2026-03-01T00:05Z,A,B,100\n"
    Path("flows.csv").write_text(f"time,from,to,demand_gbps\n{rows}")
    Path("new.csv").write_text("id,from,to,demand_gbps\nAcme,A,B,50\n")
    found = assessed("--add-flows new.csv")
    assert found["busiest"] == pytest.approx([0.9, 0.375])
    assert found["before_new_demand"]["busiest"] == pytest.approx([0.775, 0.25])
    assert found["basis"]["new_demand"] == ["Acme, A → B: 50 Gbps"]

    line = "assess links.csv --flows flows.csv --fail-above 0.8 --report page.html"
    assert (flowfront(line), flowfront(f"{line} --add-flows new.csv")) == (0, 1)
    assert "New demand: Acme, A → B: 50 Gbps" in capsys.readouterr().out
    assert "without the new demand" in Path("page.html").read_text()
    assert flowfront(f"{line} --add-flows flows.csv") == 2
    assert "this is a series" in capsys.readouterr().err


@pytest.mark.parametrize("goal", ["balance", "steer"])
def test_a_plan_carries_the_added_flows_too(goal):
    Path("new.csv").write_text("from,to,demand_gbps\nA,B,40\nC,A,20\n")
    assert flowfront(f"solve links.csv --flows flows.csv --goal {goal} --output plan.json") == 0
    assert flowfront("assess --plan plan.json --add-flows new.csv --json --output out.json") == 0
    found = read("out.json")
    now, before = loads(found), loads(found["before_new_demand"])
    leaving_a = [each.get("0", 0) + each.get("2", 0) for each in (before, now)]
    assert (*leaving_a, now["3"]) == pytest.approx((310 / 400, 350 / 400, 20 / 400))
