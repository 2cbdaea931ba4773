"""Random networks' true loads, exported in random ways, read back as they were or as unknown."""

import random
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest

from routing_engine.model.counters import Port
from tests.routing_engine.formats.counters.helpers import START_S, read
from tests.routing_engine.formats.helpers import network

SAMPLES = 6
UNITS = {"mbps": 1, "bps": 1e6, "bytes_per_second": 125_000}


def wired(rng):
    """A network, and each router's sockets with their true rates in and out."""
    graph = nx.connected_watts_strogatz_graph(rng.randint(4, 8), 3, 0.4, seed=rng.randrange(999))
    lines, sockets, truth = ["source,target,capacity_gbps,members"], [], defaultdict(float)

    def draw():
        return np.array([rng.randint(100, 9000) for _ in range(SAMPLES)], float)

    for a, b in ((f"core{a}", f"core{b}") for a, b in graph.edges):
        parallel, members = rng.choice([(1, 1), (1, 1), (2, 1), (1, 3), (2, 2)])
        for _ in range(parallel):
            lines.append(f"{a},{b},{10 * members},{members}")
            bundle = f"ae{len(lines)}" if members > 1 else ""
            for there, back in ((draw(), draw()) for _ in range(members)):
                sockets += [
                    (a, bundle, f"to {b}", back, there),
                    (b, bundle, f"to {a}", there, back),
                ]
                truth[Port(a, b)] += there
                truth[Port(b, a)] += back
    for router in (f"core{node}" for node in graph for _ in range(rng.randint(0, 3))):
        sockets.append((router, "", f"Cust: number {len(sockets)}", draw(), draw()))
        truth[Port(None, router)] += sockets[-1][3]
        truth[Port(router, None)] += sockets[-1][4]
    return network("\n".join(lines)).topology, sockets, truth


def interfaces(rng, sockets):
    """Each router shows its bundles, their members, or both."""
    shown = defaultdict(lambda: rng.choice([("bundles",), ("members",), ("bundles", "members")]))
    bundles = defaultdict(float)
    for number, (router, bundle, description, *mbps) in enumerate(sockets):
        if not bundle or "members" in shown[router]:
            yield router, f"xe-0/0/{number}", description, np.array(mbps)
        if bundle and "bundles" in shown[router]:
            bundles[router, bundle, description] += np.array(mbps)
    yield from ((*names, mbps) for names, mbps in bundles.items())


def exported(rng, ports, lost_share):
    unit = rng.choice([*UNITS, "octets"])
    offsets_s = defaultdict(lambda: rng.randrange(spread_s))
    spread_s, rows = rng.choice([1, 120]), []
    for router, name, description, mbps in ports:
        values, first = mbps.T * UNITS.get(unit, 1), 1
        if unit == "octets":
            start = rng.choice([2**40, 2**64 - 10**11])
            risen = np.cumsum([[0, 0], *values], axis=0).astype(int).tolist()
            values, first = [[(start + x * 37_500_000) % 2**64 for x in row] for row in risen], 0
        for step, (entering, leaving) in enumerate(values, first):
            time_s = START_S + 300 * step + offsets_s[router]
            if rng.random() >= lost_share:
                rows.append(
                    f"{time_s},{router}.example.net,{name},{description},{entering},{leaving}"
                )
    rng.shuffle(rows)
    return f"time,hostname,ifName,ifAlias,in_{unit},out_{unit}", *rows


@pytest.mark.parametrize("seed", range(20))
def test_a_whole_export_gives_every_true_load(seed):
    topology, sockets, truth = wired(rng := random.Random(seed))
    found = read(*exported(rng, interfaces(rng, sockets), 0), on=topology)
    assert (set(found.counters.ports), found.unmatched) == (set(truth), ())
    for port, column in found.counters.columns.items():
        np.testing.assert_allclose(found.counters.rates_mbps[:, column], truth[port], rtol=1e-5)


@pytest.mark.parametrize("seed", range(30))
def test_lost_rows_and_ports_leave_a_load_unknown_and_never_lower(seed):
    topology, sockets, truth = wired(rng := random.Random(seed))
    kept = [x for x in interfaces(rng, sockets) if "Cust" in x[2] or rng.random() > 0.2]
    blanked = [(*x[:2], x[2] * (rng.random() > 0.1), x[3]) for x in kept]
    counters = read(*exported(rng, blanked, 0.05), on=topology).counters
    samples = np.round((counters.times_s - START_S) / 300).astype(int) - 1
    assert len(counters.ports) > len(truth) / 4
    for port, column in counters.columns.items():
        mbps = counters.rates_mbps[:, column]
        known = ~np.isnan(mbps)
        np.testing.assert_allclose(mbps[known], truth[port][samples][known], rtol=0.005)
