"""Points that any front has. Each takes a row of x and y scores, lower being better."""

import numpy as np

from routing_engine.model.plan import Floats


def best_x(scores: Floats) -> int:
    return int(np.lexsort((scores[:, 1], scores[:, 0]))[0])


def best_y(scores: Floats) -> int:
    return best_x(scores[:, ::-1])


def knee(scores: Floats) -> int:
    """The point furthest on the good side of the straight line between the front's ends."""
    span = np.ptp(scores, axis=0)
    x, y = ((scores - scores.min(axis=0)) / np.where(span > 0, span, 1)).T
    advantage = x.max() - x - y
    return int(advantage.argmax()) if advantage.max() > 1e-9 else best_x(scores)
