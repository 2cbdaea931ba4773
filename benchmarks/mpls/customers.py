"""Each router's customer network, and a sender: `python -m benchmarks.mpls.customers`.

The sender reads a JSON list of [source, target, packets], with the routers as numbers.
"""

import json
import socket
import struct
import sys
from ipaddress import IPv4Address, IPv4Network

ROUTER_PORT = "customer"
ROUTER_MAC = "02:00:00:00:00:01"
# No host has this address, so what is delivered is counted and draws no answer.
SINK_MAC = "02:00:00:00:00:02"
_DISCARD_PORT = 9


def prefix(number: int) -> IPv4Network:
    return IPv4Network(f"10.{16 * (number + 1)}.0.0/12")


def gateway(number: int) -> IPv4Address:
    return prefix(number)[1]


def sink(number: int) -> IPv4Address:
    return prefix(number)[2]


def port(number: int) -> str:
    """The customers' end of the cable to this router."""
    return f"site{number}"


def _send(source: int, target: int, packets: int) -> None:
    """Linux hashes on labels and IP addresses, so each packet has a source address of its own."""
    ethernet = bytes.fromhex((ROUTER_MAC + SINK_MAC).replace(":", "") + "0800")
    udp = struct.pack("!4H", _DISCARD_PORT, _DISCARD_PORT, 8, 0)
    first, to = int(sink(source)) + 1, int(sink(target))
    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW) as wire:
        wire.bind((port(source), 0))
        for sender in range(first, first + packets):
            wire.send(ethernet + _ip_header(sender, to, len(udp)) + udp)


def _ip_header(sender: int, to: int, payload_bytes: int) -> bytes:
    words = 0x4500, 20 + payload_bytes, 0, 0, 64 << 8 | socket.IPPROTO_UDP
    # A sum of 16-bit words with the carries added back is a remainder by 0xFFFF.
    checksum = -(sum(words) + sender + to) % 0xFFFF
    return struct.pack("!6H2I", *words, checksum, sender, to)


if __name__ == "__main__":
    for burst in json.load(sys.stdin):
        _send(*burst)
