"""Link buffers in a scaled-down simulation."""

# Below this, the bursts that acknowledgements release would overflow an uncongested link.
_LEAST_SCALED_BUFFER_PACKETS = 16


def scaled_buffer_packets(buffer_packets: int, scale: float) -> int:
    """Shrink a buffer with its link, so that it takes as long to drain."""
    return max(round(buffer_packets / scale), min(buffer_packets, _LEAST_SCALED_BUFFER_PACKETS))
