"""Sizes on the wire, in bytes: PPP framing, IPv4, and TCP with timestamps or UDP."""

TCP_HEADER_BYTES = 2 + 20 + 32
UDP_HEADER_BYTES = 2 + 20 + 8
MPTCP_HEADER_BYTES = 8
ACK_BYTES = TCP_HEADER_BYTES
SYN_BYTES = TCP_HEADER_BYTES + 4  # the window-scale option
SEGMENTS_PER_ACK = 2
# What slow start multiplies the window by in a round trip.
SLOW_START_GROWTH = 1 + 1 / SEGMENTS_PER_ACK
