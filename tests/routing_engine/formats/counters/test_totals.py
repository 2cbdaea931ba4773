"""Running totals of octets, and polls that are not aligned."""

import numpy as np
import pytest

from tests.routing_engine.formats.counters.helpers import START_S, rates, read
from tests.routing_engine.formats.helpers import doubts, network, problems, warned

# The octets of one Mbps in five minutes.
MBPS = 37_500_000


def polled(octets, heading="ifHCOutOctets", steps=None, **options):
    steps = steps or range(len(octets))
    rows = (
        f"{START_S + 300 * n},Alder,e1,to Birch,{x}" for n, x in zip(steps, octets, strict=True)
    )
    return read(f"time,router,interface,description,{heading}", *rows, **options)


def totals(start, mbps, bits):
    return [(start + MBPS * sum(mbps[:count])) % 2**bits for count in range(len(mbps) + 1)]


def test_a_counter_of_64_bits_wraps():
    found = polled(totals(2**64 - 250 * MBPS, [100, 200, 300], 64))
    assert (rates(found), doubts(found)) == ({"A>B": [100, 200, 300]}, "")
    assert found.counters.times_s[0] == START_S + 300


@pytest.mark.parametrize("heading", ["ifOutOctets", "tx_bytes"])
def test_a_counter_of_32_bits_wraps_and_is_doubted_on_a_fast_link(heading):
    mbps = [70, 80, 75, 90, 85, 80, 70]
    found = polled(totals(0, mbps, 32), heading)
    assert rates(found) == {"A>B": mbps}
    assert "traffic above 114.5 Mbps would be read as less" in doubts(found)
    slow = network("source,target,capacity_mbps\nAlder,Birch,100\n").topology
    assert not doubts(polled(totals(0, mbps, 32), heading, on=slow))


def test_a_counter_that_wraps_unseen_is_not_used():
    mbps = np.random.default_rng(0).integers(2000, 3000, 30).tolist()
    assert "wrap too fast" in problems(polled, totals(0, mbps, 32), "ifOutOctets")[0]


@pytest.mark.parametrize("heading", ["ifHCOutOctets", "out_octets"])
@pytest.mark.parametrize("start", [10**9, 10**15, 2**63 + 10**18])
def test_a_reset_is_neither_a_wrap_nor_zero(heading, start):
    found = polled([*totals(start, [1, 2], 64), *totals(1000, [3, 4], 64)], heading)
    assert rates(found)["A>B"] == pytest.approx([1, 2, 3, 4], rel=1e-3)
    assert START_S + 900 not in found.counters.times_s
    assert warned(found, "reset")


def test_a_stray_zero_and_a_missed_poll_give_no_rate():
    octets = totals(10**12, [1, 2, 3, 4, 5, 6], 64)
    assert rates(polled([*octets[:3], 0, *octets[4:]])) == {"A>B": [1, 2, 5, 6]}
    assert rates(polled([*octets[:3], "", *octets[4:]])) == {"A>B": [1, 2, 5, 6]}
    assert rates(polled(octets[:3] + octets[4:], steps=[0, 1, 2, 4, 5, 6])) == {"A>B": [1, 2, 5, 6]}


def test_totals_that_are_not_totals():
    assert "often fall" in problems(polled, [5, 3, 6, 2])[0]
    assert "one reading" in problems(polled, [5])[0]
    assert rates(polled([5e6, 3e6, 6e6, 2e6], unit="B/s")) == {"A>B": [40, 24, 48, 16]}
    assert "lost its last digits" in problems(polled, ["1.23E+12", "1.24E+12"])[0]
    assert "only rise" in doubts(polled(range(100, 120), "out_mbps"))
    assert rates(polled(totals(0, [7], 64), "out", unit="octets")) == {"A>B": [7]}


def test_routers_polled_at_their_own_times_share_samples():
    rows = [
        f"{START_S + 300 * n + offset_s + n % 2},{ends},{mbps}"
        for offset_s, ends in ((100, "Alder,Birch"), (170, "Birch,Alder"), (190, ",Cedar"))
        for n, mbps in enumerate([1, 900, 3, 4])
        if (offset_s, n) != (170, 2)
    ]
    found = read("time,source,target,mbps", *rows)
    whole = [1, 900, 3, 4]
    assert rates(found) == {"A>B": whole, "B>A": [1, 900, None, 4], ">C": whole}
    assert (found.counters.times_s % 300 == 0).all()


def test_one_round_of_polls_is_one_sample():
    rows = f"{START_S + 9},Alder,Birch,1", f"{START_S + 200},Birch,Alder,2"
    assert rates(read("poll_time,source,target,mbps", *rows)) == {"A>B": [1], "B>A": [2]}


def test_a_reading_that_is_only_repeated_is_not_an_idle_port():
    octets = totals(10**12, [5, 5, 5, 5, 5], 64)
    assert rates(polled([*octets[:3], octets[2], *octets[4:]])) == {"A>B": [5, 5, 5]}
    assert rates(polled(totals(10**12, [5, 0, 0, 5], 64))) == {"A>B": [5, 0, 0, 5]}
    # Asked three times for each poll, which covers three steps.
    thrice = [total for total in totals(10**12, [15, 18, 21, 24], 64) for _ in range(3)]
    assert rates(polled(thrice)) == {"A>B": [5, 6, 7, 8]}
