"""Who breeds and who survives. Scores have one row per chromosome, and lower is better."""

import moocore
import numpy as np
from deap.tools import emo

from routing_engine.model.plan import Floats, Ints
from routing_engine.support.compiled import compiled


def tournament(scores: Floats, crowding: Floats, count: int, rng: np.random.Generator) -> Ints:
    """Pick parents in tournaments of two: by dominance, then by crowding distance."""
    rounds = -(-2 * count // len(scores))
    entrants = np.concatenate([rng.permutation(len(scores)) for _ in range(rounds)])
    first, second = entrants[: 2 * count].reshape(-1, 2).T
    lead = np.array([values[second] - values[first] for values in scores.T])
    better, worse = (lead > 0).any(axis=0), (lead < 0).any(axis=0)
    first_wins = np.where(better != worse, better, crowding[first] >= crowding[second])
    return np.choose(first_wins, [second, first])


def nsga2(scores: Floats, count: int, rng: np.random.Generator) -> tuple[Ints, Floats]:
    """Return the survivors and their crowding distances."""
    rank = moocore.pareto_rank(scores)
    crowding = crowding_distances(scores, rank)
    survivors = np.lexsort((-crowding, rank))[:count]
    return survivors, crowding[survivors]


def crowding_distances(scores: Floats, rank: Ints) -> Floats:
    """Each chromosome's room within its own front; infinite at a front's ends."""
    distance = np.zeros(len(scores))
    for values in np.ascontiguousarray(scores.T):
        order = np.argsort(values)
        order = order[np.argsort(rank[order].astype(np.uint16), kind="stable")]
        _add_room(distance, values, order, rank, scores.shape[1])
    return distance


@compiled
def _add_room(distance: Floats, values: Floats, order: Ints, rank: Ints, objectives: int) -> None:
    """`order` sorts by rank, then by value."""
    first = 0
    for last in range(len(order)):
        if last + 1 < len(order) and rank[order[last + 1]] == rank[order[last]]:
            continue
        distance[order[first]] = distance[order[last]] = np.inf
        span = (values[order[last]] - values[order[first]]) * objectives
        for place in range(first + 1, last if span > 0 else first):
            distance[order[place]] += (values[order[place + 1]] - values[order[place - 1]]) / span
        first = last + 1


def nsga3(
    scores: Floats, count: int, rng: np.random.Generator, reference_points: Floats
) -> tuple[Ints, Floats]:
    """Fill the last front's places from the emptiest niches. Crowding plays no part.

    DEAP places the niches. Its own filling draws on NumPy's global generator, so is done here.
    """
    rank = moocore.pareto_rank(scores)
    candidates = np.flatnonzero(rank <= np.sort(rank)[min(count, len(rank)) - 1])
    rank, scores = rank[candidates], scores[candidates]
    unit = (scores - scores.min(axis=0)) / np.maximum(np.ptp(scores, axis=0), 1e-12)
    origin, corner = np.zeros(scores.shape[1]), np.ones(scores.shape[1])
    niche, distance = emo.associate_to_niche(unit, reference_points, origin, corner)
    nearest = np.lexsort((distance, rank, niche))
    luck = rng.random(len(scores))
    luck[nearest[np.diff(niche[nearest], prepend=-1) != 0]] = -1
    order = np.lexsort((luck, rank, niche))
    place_in_niche = np.empty(len(scores))
    place_in_niche[order] = np.arange(len(order)) - np.searchsorted(niche[order], niche[order])
    # The best on each objective always stays, so that the front's ends cannot slip back.
    place_in_niche[[np.lexsort((rank, values))[0] for values in scores.T]] = -1
    survivors = candidates[np.lexsort((rng.random(len(scores)), place_in_niche, rank))[:count]]
    return survivors, np.zeros(len(survivors))
