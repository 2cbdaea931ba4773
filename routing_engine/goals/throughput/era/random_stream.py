"""SplitMix64. Each chromosome has a stream of its own, so threads cannot change a result."""

import numpy as np

from routing_engine.support.compiled import inlined


@inlined
def uniform(stream: np.ndarray) -> float:
    """Draw from [0, 1). `stream` is a one-element array of uint64 that holds the state."""
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = stream[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


@inlined
def draw_next(items: np.ndarray, drawn: int, count: int, stream: np.ndarray) -> int:
    """One step of a shuffle: pick at random from `items[drawn:count]` and move it to the front."""
    chosen = drawn + int(uniform(stream) * (count - drawn))
    items[drawn], items[chosen] = items[chosen], items[drawn]
    return items[drawn]
