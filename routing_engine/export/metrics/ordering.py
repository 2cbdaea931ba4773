"""The order of changes whose worst state is least bad. It knows states only by their scores."""

import heapq
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import combinations, permutations
from typing import TypeVar

End = TypeVar("End", bound=Hashable)
# Lower is better. The entries after the first break ties.
Score = tuple[float, ...]
Scorer = Callable[[frozenset[End]], Score]
_TRIED_AT_LEAST = 2


def states(order: Sequence[Sequence[End]]) -> Iterator[frozenset[End]]:
    """What is done after each end of each change."""
    done: frozenset[End] = frozenset()
    for change in order:
        for end in change:
            yield (done := done | {end})


def best_order(changes: Sequence[tuple[End, ...]], score: Scorer[End]) -> list[tuple[End, ...]]:
    """Of all orders, that with the lowest worst state, then the lowest second worst, and so on."""
    best: dict[frozenset[End], tuple[list[Score], list[tuple[End, ...]]]] = {frozenset(): ([], [])}
    for size in range(1, len(changes) + 1):
        for some in combinations(changes, size):
            done, ways = frozenset(end for change in some for end in change), []
            for last in reversed(some):
                scores, order = best[before := done.difference(last)]
                added, ends = _step(before, last, score)
                ways.append((sorted(scores + added, reverse=True), [*order, ends]))
            best[done] = min(ways, key=lambda way: way[0])
    return best[frozenset(end for change in changes for end in change)][1]


def greedy_order(changes: Sequence[tuple[End, ...]], score: Scorer[End]) -> list[tuple[End, ...]]:
    """From the start or, if that passes through worse than both ends, perhaps from the end."""
    everything = frozenset(end for change in changes for end in change)
    orders = [_greedy(changes, score)]

    def worst(order: list[tuple[End, ...]]) -> Score:
        return max(map(score, states(order)))

    if worst(orders[0])[0] > max(score(frozenset()), score(everything))[0]:
        undoing = _greedy(changes, lambda undone: score(everything - undone))
        orders.append([ends[::-1] for ends in reversed(undoing)])
    return min(orders, key=worst)


def _greedy(changes: Sequence[tuple[End, ...]], score: Scorer[End]) -> list[tuple[End, ...]]:
    """Changes are tried in the order of what they last gained, until one makes nothing worse.

    Most gain about the same whenever they are made, so few are tried again at each step. All are
    tried only before a step that would be the worst so far.
    """
    done, order = frozenset[End](), list[tuple[End, ...]]()

    worst = float("-inf")

    def tried(number: int) -> tuple[Score, int, tuple[End, ...]]:
        scores, ends = _step(done, changes[number], score)
        now = score(done)
        rise = max(max(scores)[0] - now[0], 0)
        return (rise, *(a - b for a, b in zip(scores[-1], now, strict=True))), number, ends

    waiting = sorted(map(tried, range(len(changes))))
    while waiting:
        fresh, room = [tried(heapq.heappop(waiting)[1])], max(worst - score(done)[0], 0)
        while waiting and min(fresh)[0][0] > (room if len(fresh) >= _TRIED_AT_LEAST else 0):
            fresh.append(tried(heapq.heappop(waiting)[1]))
        (_, _, ends), *others = sorted(fresh)
        worst = max(worst, *(score(done | part)[0] for part in states([ends])))
        for each in others:
            heapq.heappush(waiting, each)
        order.append(ends)
        done = done.union(ends)
    return order


def _step(
    before: frozenset[End], change: tuple[End, ...], score: Scorer[End]
) -> tuple[list[Score], tuple[End, ...]]:
    """The scores after each end of a change, and its ends, with the better one first."""
    ways = (
        ([score(before | done) for done in states([ends])], ends) for ends in permutations(change)
    )
    return min(ways, key=lambda way: way[0])
