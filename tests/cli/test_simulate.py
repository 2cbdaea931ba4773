import json

import pytest

from operator_ui.cli import main
from simulation.settings import SimulationSettings


@pytest.fixture
def plan_file(tmp_path):
    """The least a plan may hold: no nodes, no report."""

    def write(scale=1, algorithm="hybrid"):
        ends = [("0", "A", "B", "1"), ("1", "B", "A", "0")]
        path = tmp_path / "plan.json"
        record = {
            "format": "flowfront-plan",
            "version": 1,
            "settings": {"algorithm": algorithm},
            "links": [
                dict(zip(("id", "source", "target", "reverse"), end, strict=True))
                | {"capacity_mbps": 30 * scale, "delay_ms": 4}
                for end in ends
            ],
            "flows": [
                {"id": "1", "source": "A", "target": "B", "demand_mbps": 20, "paths": [["0"]]}
            ],
            "solutions": [
                {"throughput_mbps": rate * scale, "delay_ms": 4, "rates_mbps": [[rate * scale]]}
                for rate in (10, 20)
            ],
        }
        path.write_text(json.dumps(record))
        return str(path)

    return write


def simulate(capsys, *words):
    assert main(["simulate", *words]) == 0
    captured = capsys.readouterr()
    return json.loads(captured.out), captured.err


def test_the_defaults_run_the_highest_throughput_for_20_seconds(plan_file, tmp_path, capsys):
    output = tmp_path / "result.json"

    assert main(["simulate", plan_file(), "--output", str(output)]) == 0

    result = json.loads(output.read_text())
    used = SimulationSettings(transport="mptcp", scale_down=1)
    assert result["settings"] == used.to_record()
    assert result["total_goodput_mbps"] == pytest.approx(18.1, abs=0.1)
    assert result["mean_delay_ms"] == pytest.approx(4.2, abs=0.2)
    assert result["links"][0]["utilisation"] == pytest.approx(0.66, abs=0.01)
    assert capsys.readouterr().out == ""


def test_every_setting_has_a_flag(plan_file, capsys):
    flags = (
        "--solution 0 --transport udp --seconds 3 --seed 4 --buffer-packets 50 --packet-bytes 900 "
        "--initial-window 10 --min-rto-ms 200 --socket-buffer-bdp 2 --time-bins 6 --scale-down 2 "
        "--fail 0@1-1.5 --fail 1@2.5 --queues priority"
    )

    result, _ = simulate(capsys, plan_file(), *flags.split())

    defaults = SimulationSettings().to_record()
    assert [name for name, value in result["settings"].items() if value == defaults[name]] == []
    assert result["total_allocated_mbps"] == 10
    assert result["links"][0]["down_s"] == [[1, 1.5], [2.5, 3]]


def test_a_baseline_uses_plain_tcp(plan_file, capsys):
    result, _ = simulate(capsys, plan_file(algorithm="ospf"), "--seconds", "1")

    assert result["settings"]["transport"] == "tcp"
    assert main(["simulate", plan_file(algorithm="ospf"), "--with-ospf"]) == 2


def test_ospf_is_compared_by_class_with_a_range(shared, tmp_path, capsys):
    case, plan = shared / "cases/seams/classes", str(tmp_path / "plan.json")
    files = str(case / "links.csv"), "--flows", str(case / "flows.csv")
    assert main(["solve", *files, "--algorithm", "lp", "--output", plan]) == 0

    result, messages = simulate(
        capsys, plan, "--with-ospf", "--scale-down", "5000", "--queues", "priority"
    )

    ospf, gain = result["baseline"], result["gain"]
    assert result["settings"]["queues"] == ospf["settings"]["queues"] == "priority"
    assert gain["simulated"] == result["total_goodput_mbps"] / ospf["total_goodput_mbps"] - 1
    assert gain["low"] < gain["simulated"] < gain["high"]
    assert f"Goodput against OSPF: {gain['message']}." in messages
    assert messages.count("Priority 1, 1 flow: goodput") == 2


def test_past_the_budget_it_scales_down_and_says_so(plan_file, capsys, monkeypatch):
    monkeypatch.setattr("simulation.workload._QUICK_HOPS", 1_000_000)
    path = plan_file(scale=10_000)

    work, _ = simulate(capsys, path, "--estimate")
    result, messages = simulate(capsys, path)

    assert work["over_budget"]
    assert result["settings"]["scale_down"] == work["suggested_scale_down"]
    assert result["total_goodput_mbps"] == pytest.approx(181_000, rel=0.01)
    assert "pass --scale-down 1" in messages
    assert "Note: Scaled down" in messages


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--seconds -1", "seconds: expected"),
        ("--solution 2", "an index from 0 to 1"),
        ("--fail 9@1", "no link '9'"),
        ("--fail 0@30", "the run ends at 20 s"),
    ],
)
def test_bad_settings_exit_with_2(plan_file, capsys, flags, message):
    assert main(["simulate", plan_file(), *flags.split()]) == 2
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("flags", ["--fail 0", "--fail 0@1.2.3", "--scale-down lots"])
def test_malformed_flags_exit_with_2(plan_file, capsys, flags):
    with pytest.raises(SystemExit, match="2"):
        main(["simulate", plan_file(), *flags.split()])
    assert "expected" in capsys.readouterr().err
