"""The balance goal and `verify`, from the command line."""

import json
import os
import runpy
import signal
from pathlib import Path

import pytest

from operator_ui.cli import main
from routing_engine import Monitor, read_plan
from tests.support.command_line import flowfront, read

ABILENE = "library:Abilene --flows flows.csv"


@pytest.fixture(autouse=True)
def with_a_balanced_plan(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert flowfront("flows library:Abilene --gravity --utilisation 1.1 -o flows.csv") == 0
    assert flowfront(f"solve {ABILENE} --goal balance --target-utilisation 1.0 -o plan") == 0
    return capsys.readouterr().err


def test_the_summary_names_the_target_the_igp_and_the_limit(with_a_balanced_plan):
    for words in ("At target:", "100.0% on the busiest link", "The IGP has 110.0%", "--set-aside"):
        assert words in with_a_balanced_plan
    limiting = read("plan")["report"]["limiting_links"]
    aside = " ".join(f"--set-aside {link}" for link in limiting)
    assert flowfront(f"solve {ABILENE} --goal balance --acks {aside} -o rest") == 0
    assert sorted(read("rest")["report"]["held"]) == sorted(limiting)
    assert (read("plan")["settings"]["ack_ratio"], read("rest")["settings"]["ack_ratio"]) == (
        0,
        0.0458,
    )


def test_a_floor_is_rounded_down_and_says_which_links_it_is_for(capsys):
    # A stub at 90%, and 200 Mbps over 300 Mbps of ways on, which is 66.666...%.
    Path("stub.csv").write_text(
        "source,target,capacity_mbps,delay_ms\nS,A,100,1\nA,B,100,1\nA,C,200,1\nC,B,200,1\n"
    )
    Path("stub-flows.csv").write_text("source,target,demand_mbps\nS,A,90\nA,B,200\n")
    solving = "solve stub.csv --flows stub-flows.csv --goal balance --set-aside 0 -o stub"
    assert flowfront(solving) == 0
    said = capsys.readouterr().err
    assert "No routing brings the busiest of the other links under 66.66%." in said
    assert "Exempt, and held within 90%: 0 (S → A)." in said


def test_the_exports_agree_with_the_independent_audit(shared):
    tool = runpy.run_path(str(shared / "tools" / "check_balance.py"))
    assert flowfront("export plan --format front -o front") == 0
    for index, point in enumerate(read("front")):
        assert flowfront(f"export plan --solution {index} --format json -o one") == 0
        audit = tool["audit"](read("one"))
        assert audit.pop("least_share_of_a_demand") == pytest.approx(1)
        assert audit == pytest.approx({name: point[name] for name in audit})
    assert flowfront("export plan --solution least-utilisation --format json -o one") == 0
    assert tool["least_utilisation"](read("one")) == pytest.approx(point["utilisation_bound"])
    assert all(rate > 0 for own in read("one")["solutions"][0]["rates_mbps"] for rate in own)


def test_a_large_plan_is_packed_and_every_command_reads_it(monkeypatch):
    monkeypatch.setattr("routing_engine.storage.plan_file._FLOWS_WRITTEN_OUT", 50)
    assert flowfront(f"solve {ABILENE} --goal balance --target-utilisation 1.0 -o packed") == 0
    assert isinstance(read("packed")["flows"], dict)
    for command in ("export {} --format csv", "failures {}", "simulate {} --seconds 0.05"):
        for name in ("plan", "packed"):
            assert flowfront(f"{command.format(name)} -o {name}.out") == 0
        if command.startswith("export"):
            assert Path("plan.out").read_bytes() == Path("packed.out").read_bytes()
        elif command.startswith("failures"):
            packed, plain = read("packed.out"), read("plan.out")
            assert [harm.pop("classes") for harm in packed + plain] == [[]] * 2 * len(plain)
            assert packed == [pytest.approx(harm) for harm in plain]
    assert read("plan.out")["flows"] == read("packed.out")["flows"]


def test_a_released_command_line_writes_version_1_however_large(monkeypatch):
    monkeypatch.setattr("routing_engine.storage.plan_file._FLOWS_WRITTEN_OUT", 50)
    assert flowfront(f"solve {ABILENE} --algorithm lp -o usual") == 0
    assert flowfront(f"solve {ABILENE} --algorithm lp --packed -o packed") == 0
    assert (read("usual")["version"], read("packed")["version"]) == (1, 2)
    assert tuple(read_plan("packed").paths) == read_plan("usual").paths


def raise_a_rate(plan):
    plan["solutions"][0]["rates_mbps"][0][0] += 0.5


def break_a_path(plan):
    plan["flows"][0]["paths"][0] = plan["flows"][1]["paths"][0]


def raise_a_price(plan):
    links = next(prices["links"] for prices in plan["prices"] if len(prices["links"]) > 1)
    links[next(iter(links))] *= 2


def raise_a_bound(plan):
    plan["solutions"][0]["delay_bound_ms"] *= 2


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (raise_a_rate, "solution 0: flow 1 gets"),
        (break_a_path, "flow 1, path 0: the links do not lead"),
        (raise_a_price, "the links' capacity is worth"),
        (raise_a_bound, "solutions[0]: delay_bound_ms is above"),
    ],
)
def test_verify_exits_with_1_and_names_the_fault(change, fault, capsys):
    assert flowfront("verify plan") == 0
    assert "The plan holds" in capsys.readouterr().out
    change(plan := read("plan"))
    Path("changed").write_text(json.dumps(plan))
    assert flowfront("verify changed") == 1
    assert fault in capsys.readouterr().err


def test_verify_exits_with_2_for_what_is_not_a_plan():
    assert flowfront("verify flows.csv") == 2


def test_the_authors_plans_hold(shared):
    plans = sorted((shared / "reference" / "plans").glob("*.json"))
    assert [main(["verify", str(plan)]) for plan in plans] == [0] * len(plans) != []


def test_ctrl_c_keeps_the_front(monkeypatch):
    def interrupt(progress):
        if len(progress.front or ()) == 3:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr("operator_ui.cli.stopping.console_monitor", lambda: Monitor(interrupt))
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        assert flowfront(f"solve {ABILENE} --goal balance -o stopped") == 130
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (len(read("stopped")["solutions"]), read("stopped")["report"]["cancelled"]) == (3, True)
    assert flowfront("verify stopped") == 0


def test_a_time_limit_that_leaves_nothing_says_so(capsys):
    assert flowfront(f"solve {ABILENE} --goal balance --time-limit 1e-9 -o none") == 2
    assert "No solution was found within 1e-09 s" in capsys.readouterr().err
    assert not Path("none").exists()
