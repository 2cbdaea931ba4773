"""Bytes reach the application once and in order, whatever the network does."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from simulation.kernel.delivery import new_message
from simulation.kernel.loop import advance
from simulation.kernel.tcp_receiver import on_data
from simulation.kernel.tcp_sender import segment_at
from simulation.layout import Wiring, build_world
from simulation.settings import SimulationSettings
from simulation.sources import find_sources
from tests.simulation.plans import two_paths


def world_of(plan, **options):
    settings = SimulationSettings(**options)
    return build_world(Wiring(plan.topology), find_sources(plan, 0, settings), settings, 1)


@given(st.lists(st.sampled_from([(0,), (1,), (0, 1)]), min_size=1, max_size=8), st.data())
def test_a_message_is_delivered_when_it_and_all_before_it_have_arrived(carriers, data):
    """Each message goes on either connection or both; segments come shuffled and repeated."""
    world = world_of(two_paths())
    flow = world.flows[0]
    carried = [[], []]
    for number, connections in enumerate(carriers):
        world.clock.now = number
        message = new_message(world, flow)
        for index in connections:
            segment = segment_at(world, world.connections[index], len(carried[index]))
            segment.message, segment.number = message, number
            carried[index].append(number)
    segments = [(index, sequence) for index in (0, 1) for sequence in range(len(carried[index]))]
    arrivals = data.draw(st.permutations(segments * 2))

    seen, delivered_at = set(), []
    for step, (index, sequence) in enumerate(arrivals):
        world.clock.now = 10 + step
        on_data(world, index, sequence, 0.0)

        seen.add((index, sequence))
        readable = {
            carried[i][s] for i, s in seen if all((i, earlier) in seen for earlier in range(s))
        }
        while len(delivered_at) in readable:
            delivered_at.append(10 + step)
        assert flow.delivered == len(delivered_at)
    assert flow.delivered == len(carriers)
    assert flow.delay_total == sum(at - number for number, at in enumerate(delivered_at))


@pytest.mark.parametrize("transport", ["mptcp", "ppfs", "tcp"])
@pytest.mark.parametrize("buffer", [1, 3, 10])
def test_everything_written_arrives_exactly_once_despite_loss(transport, buffer):
    plan = two_paths(rates_mbps=(6, 6), capacity_mbps=2, end_s=5)
    world = world_of(plan, seconds=200, transport=transport, buffer_packets=buffer)

    assert advance(world, 200.0, 10**8)

    assert world.links["drops"].sum() > 0
    assert world.flows[0].delivered == world.flows[0].written == world.delay_counts.sum() > 100
    assert list(world.connections["expected"]) == list(world.connections["queued_until"])
    assert list(world.connections["unacked"]) == list(world.connections["queued_until"])


def test_records_in_use_do_not_grow_with_simulated_time():
    world = world_of(two_paths(capacity_mbps=4), seconds=100)

    advance(world, 10.0, 10**8)
    early = world.packet_pool.used + world.message_pool.used
    advance(world, 100.0, 10**8)

    assert world.packet_pool.used + world.message_pool.used < 1.5 * early


def test_the_kernel_gives_the_same_answer_as_plain_python():
    plan = two_paths(capacity_mbps=4)
    compiled, plain = (world_of(plan, seconds=0.5, buffer_packets=3) for _ in range(2))

    advance(compiled, 0.5, 10**6)
    advance.py_func(plain, 0.5, 10**6)

    assert plain.links["drops"].sum() > 0
    assert plain.connections.tolist() == compiled.connections.tolist()
    assert plain.flows.tolist() == compiled.flows.tolist()
