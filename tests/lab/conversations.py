"""Real traffic between two hosts, checked to arrive whole."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager

# The most that a share's standard deviation can be is 50 / sqrt(2500) = 1 point.
CONNECTIONS = 2500
_FIRST_CLIENT_PORT = 10_000
# Full segments, and then one no longer than an acknowledgement can be.
BULK = (b"d" * 2000, b"end")
REQUEST = (b"get",)
SILENCE = ()

DATAGRAM = b"d" * 200
# More than a link's queue holds, and less than a switch's port does.
FLOOD = 100

_DATAGRAMS = (DATAGRAM, b"end")
_BATCH = 10  # Several conversations at once cannot overflow a switch, and lose a datagram.
_TIMEOUT_S = 20


def at_once(*conversations):
    with ThreadPoolExecutor(len(conversations)) as threads:
        for outcome in [threads.submit(conversation) for conversation in conversations]:
            outcome.result()


def tcp(client, server, port, client_writes, server_writes, count=CONNECTIONS):
    """Return a conversation of `count` connections. On each, the client writes first."""

    def converse():
        with listening(server, port) as listener:
            for ports in _batches(count):
                with connected(client, listener, ports) as (near_ends, far_ends):
                    _transfer(near_ends, far_ends, client_writes)
                    _transfer(far_ends, near_ends, server_writes)

    return converse


def udp(sender, receiver, port, count=CONNECTIONS):
    """Return a conversation of two datagrams from each of `count` ports."""

    def converse():
        (sink,) = receiver.sockets(socket.SOCK_DGRAM, [port], _TIMEOUT_S)
        with sink:
            for ports in _batches(count):
                for source in sender.sockets(socket.SOCK_DGRAM, ports, _TIMEOUT_S):
                    with source:
                        for datagram in _DATAGRAMS:
                            source.sendto(datagram, (receiver.address, port))
                sent = _DATAGRAMS * len(ports)
                assert sorted(sink.recv(2048) for _ in sent) == sorted(sent)

    return converse


def marked_beside_a_flood(flooder, talkers, receiver, *, dscp, count, interval_s, rounds):
    """In each round, flood port 1000 and then have each talker send `count` marked datagrams.

    Talker n sends to port 1001 + n. All of a round's have to arrive before the next starts, so a
    busy machine slows the rounds down and loses nothing. Return the seconds that they took.
    """
    with ExitStack() as stack:

        def bound(host, ports):
            return [*map(stack.enter_context, host.sockets(socket.SOCK_DGRAM, ports, _TIMEOUT_S))]

        _, *sinks = bound(receiver, range(1000, 1001 + len(talkers)))
        flood = bound(flooder, range(_FIRST_CLIENT_PORT, _FIRST_CLIENT_PORT + FLOOD))
        sources = [bound(talker, [_FIRST_CLIENT_PORT - 1])[0] for talker in talkers]
        for source in sources:
            source.setsockopt(socket.IPPROTO_IP, socket.IP_TOS, dscp << 2)
        started = time.monotonic()
        for _ in range(rounds):
            next_round = time.monotonic() + interval_s
            for source in flood:
                source.sendto(DATAGRAM, (receiver.address, 1000))
            for source, sink in list(zip(sources, sinks, strict=True)) * count:
                source.sendto(DATAGRAM, sink.getsockname())
            assert all(sink.recv(2048) == DATAGRAM for sink in sinks * count)
            time.sleep(max(0, next_round - time.monotonic()))
        return time.monotonic() - started


def listening(server, port):
    (listener,) = server.sockets(socket.SOCK_STREAM, [port], _TIMEOUT_S)
    listener.listen(_BATCH)
    return listener


@contextmanager
def connected(client, listener, ports):
    """Yield the clients' ends and the server's, in the same order."""
    with ExitStack() as stack:
        near_ends = [*map(stack.enter_context, client.sockets(socket.SOCK_STREAM, ports, 0))]
        for end in near_ends:
            end.connect_ex(listener.getsockname())
        by_port = {}
        for _ in ports:
            end, address = listener.accept()
            by_port[address[1]] = stack.enter_context(end)
        far_ends = [by_port[port] for port in ports]
        for end in near_ends + far_ends:
            end.settimeout(_TIMEOUT_S)
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        yield near_ends, far_ends


def _transfer(senders, receivers, writes):
    for sender in senders:
        for write in writes:
            sender.sendall(write)
    expected = b"".join(writes)
    for receiver in receivers:
        with receiver.makefile("rb") as stream:
            assert stream.read(len(expected)) == expected


def _batches(count):
    ports = range(_FIRST_CLIENT_PORT, _FIRST_CLIENT_PORT + count)
    return [ports[start : start + _BATCH] for start in range(0, count, _BATCH)]
