"""Records the TCP and UDP packets that arrive over a link."""

import socket
import struct
from typing import NamedTuple

from tests.lab.entering import Entrance

# Linux's numbers, which the socket module lacks.
_ETH_P_ALL = 3
_SO_RCVBUFFORCE = 33
_SOL_PACKET, _PACKET_STATISTICS, _PACKET_IGNORE_OUTGOING = 263, 6, 23

_BUFFER_BYTES = 2**29  # Holds a whole test, so nothing has to read while packets flow.
_MPLS = b"\x88\x47"
_IP_OFFSET_BYTES = 14 + 4


class Packet(NamedTuple):
    protocol: str
    source: str
    target: str
    source_port: int
    target_port: int
    payload_bytes: int


class Tap:
    def __init__(self, namespace, interface):
        self._socket = Entrance(namespace).call(lambda: _listen_on(interface))

    def close(self):
        self._socket.close()

    def packets(self):
        """Return the labelled packets that have come since the last call."""
        frames = []
        try:
            while True:
                frames.append(self._socket.recv(2048, socket.MSG_DONTWAIT))
        except BlockingIOError:
            statistics = self._socket.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8)
        _, missed = struct.unpack("II", statistics)
        assert missed == 0, "the tap's buffer overflowed"
        return [_parsed(frame[_IP_OFFSET_BYTES:]) for frame in frames if frame[12:14] == _MPLS]


def _listen_on(interface):
    tap = socket.socket(socket.AF_PACKET, socket.SOCK_RAW)
    tap.setsockopt(socket.SOL_SOCKET, _SO_RCVBUFFORCE, _BUFFER_BYTES)
    tap.setsockopt(_SOL_PACKET, _PACKET_IGNORE_OUTGOING, 1)
    tap.bind((interface, _ETH_P_ALL))
    return tap


def _parsed(packet):
    if packet[0] >> 4 == 4:
        family, number, ends, segment = socket.AF_INET, packet[9], packet[12:20], packet[20:]
    else:
        family, number, ends, segment = socket.AF_INET6, packet[6], packet[8:40], packet[40:]
    protocol = {socket.IPPROTO_TCP: "tcp", socket.IPPROTO_UDP: "udp"}[number]
    header_bytes = 4 * (segment[12] >> 4) if protocol == "tcp" else 8
    half = len(ends) // 2
    return Packet(
        protocol,
        socket.inet_ntop(family, ends[:half]),
        socket.inet_ntop(family, ends[half:]),
        *struct.unpack_from("!HH", segment),
        len(segment) - header_bytes,
    )
