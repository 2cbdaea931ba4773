"""The README's figures, read from the docs' tables. A test fails while the two disagree."""

import math
import re

from benchmarks.blocks import first_table, read_block, write_block
from benchmarks.support import ROOT

README = ROOT / "README.md"


def publish() -> None:
    write_block("headlines", headlines(), README)


def headlines() -> str:
    claims = (_assess, _steer, _balance, _throughput, _simulator, _against_ospf)
    return "".join(f"- {claim()}\n" for claim in claims)


def _row(benchmark: str, name: str) -> dict[str, str]:
    (row,) = (row for row in first_table(benchmark) if next(iter(row.values())) == name)
    return row


def _found(pattern: str, benchmark: str) -> tuple[str, ...]:
    match = re.search(pattern, read_block(benchmark))
    assert match, f"{benchmark} no longer says {pattern!r}"
    return match.groups()


def _first(cell: str) -> str:
    return cell.split(", ")[0]


def _assess() -> str:
    week, large = _row("assess", "Abilene, first week"), _row("assess", "rf1239")
    return (
        f"**Assess:** a measured week of Abilene, {week['Samples']} matrices, under every circuit "
        f"failure takes {_first(week['Whole command'])}.\n  Rocketfuel's rf1239, with "
        f"{large['Flows']} flows and {large['Failures']} failures, takes "
        f"{_first(large['Whole command'])} ([measured](docs/methods/assess.md#measured))."
    )


def _steer() -> str:
    row = _row("steer", "rf1239")
    least, floor = row["Least, and its floor"].split(", ")
    (policies,) = _found(r"On rf1239 the least takes ([\d,]+) policies", "steer")
    steered, igp = _found(r"policies peak at ([\d.]+%), and the IGP at ([\d.]+%)", "steer")
    return (
        f"**Steer:** {policies} policies take rf1239's busiest link from {row['IGP']} to {least}, "
        f"over a proven floor of {floor}, in {_first(row['Solve'])}.\n  Policies planned on one "
        f"week of Abilene hold the next to {steered}, where the IGP reaches {igp} "
        "([measured](docs/methods/steer.md#measured))."
    )


def _balance() -> str:
    large = [row for row in first_table("balance_growth") if row["Network"] == "Kdl"][-1]
    return (
        f"**Balance:** rf1239's front takes {_first(_row('balance', 'rf1239')['Solve'])}, and "
        f"that of {large['Flows']} flows on {large['Routers']} routers {_first(large['Solve'])} "
        "([measured](docs/methods/balance.md#measured))."
    )


def _throughput() -> str:
    (mean,) = _found(r"over all ten is ([\d.]+%)", "front_quality")
    (at_top,) = _found(r"the gap from ([\d.]+%) to", "what_if")
    seconds = max(float(row["Hybrid, s"]) for row in first_table("front_quality"))
    return (
        f"**Throughput:** on the paper's GÉANT cases, from 40% to 99% of the most throughput, the "
        f"front's delay is on average {mean}\n  above its proven bound, in at most {seconds} s a "
        f"case ([measured](docs/methods/throughput.md#measured)). At the top of the front, "
        f"where a run\n  opens, the gap can be wider: [{at_top} on `high150`]"
        "(docs/methods/what-if.md#measured)."
    )


def _simulator() -> str:
    rows = first_table("simulator_agreement")
    goodput, delay = (
        math.ceil(max(abs(float(row[column].split(", ")[1].rstrip("%"))) for row in rows))
        for column in ("Goodput, Mbps (ns-3)", "Mean delay, ms (ns-3)")
    )
    return (
        f"**The simulator** is within {goodput}% of ns-3 on total goodput and {delay}% on mean "
        f"delay, in {len(rows)} cases with no loss\n  "
        "([validation](docs/methods/simulator.md#validation))."
    )


def _against_ospf() -> str:
    row = _row("simulator_headline", "Hybrid, MPTCP")
    over_five = _found(r"more goodput than OSPF \| \*\*\w+\*\*: \+([\d.]+%)", "reproduction")[0]
    return (
        f"**Against OSPF,** on the one flow set `high150`, the hybrid's routing gives "
        f"{row['Against OSPF'].lstrip('+')} more goodput, but gives {row['Flows with nothing']} of "
        "its 150\n  flows nothing ([measured](docs/methods/simulator.md#the-papers-headline)). "
        f"Over five other such sets, the paper's ERA gains\n  [{over_five} on average]"
        "(docs/methods/reproduction.md#results-on-géant). A guaranteed share prevents starving, "
        "at a cost in throughput."
    )
