from itertools import islice

import numba
import numpy as np
import pytest
from deap import base, tools
from hypothesis import given
from hypothesis import strategies as st

from routing_engine.goals.throughput import pareto
from routing_engine.goals.throughput.era import objectives, selection
from routing_engine.goals.throughput.era.convergence import front_distance
from routing_engine.goals.throughput.era.evolution import first_generation, generations
from routing_engine.goals.throughput.era.toolbox import build_toolbox
from routing_engine.settings import SolveSettings
from routing_engine.solve import build_problem
from routing_engine.support.threads import Threads
from tests.routing_engine.networks import TRIANGLE, cases, udp

SEEDS = st.integers(0, 2**32)


class Individual:
    def __init__(self, row, scores):
        self.row = row
        self.fitness = type("Lower", (base.Fitness,), {"weights": (-1,) * len(scores)})(scores)


def individuals(scores):
    return [Individual(row, tuple(values)) for row, values in enumerate(scores)]


@given(SEEDS)
def test_nsga2_keeps_the_same_survivors_as_deap(seed):
    rng = np.random.default_rng(seed)
    scores = rng.random((60, 2))
    survivors, crowding = selection.nsga2(scores, 30, rng)
    chosen = {one.row: one.fitness.crowding_dist for one in tools.selNSGA2(individuals(scores), 30)}
    assert sorted(crowding) == pytest.approx(sorted(chosen.values()))
    # With one place left, a front's two ends tie.
    finite = {row: room for row, room in zip(survivors, crowding, strict=True) if room < np.inf}
    assert finite == pytest.approx({row: room for row, room in chosen.items() if room < np.inf})


@given(SEEDS)
def test_nsga3_keeps_deaps_whole_fronts_and_fills_from_the_next(seed):
    rng = np.random.default_rng(seed)
    scores = rng.random((60, 3))
    survivors, _ = selection.nsga3(scores, 30, rng, tools.uniform_reference_points(3, 4))
    *whole, last = tools.sortNondominated(individuals(scores), 30)
    certain = {one.row for front in whole for one in front}
    assert len(set(survivors)) == 30
    assert certain <= set(survivors) <= certain | {one.row for one in last}


def test_nsga3_prefers_an_empty_niche_to_a_crowded_one():
    crowd = [(0.9 - n / 1000, 0.05 + n / 1000, 0.05) for n in range(20)]
    scores = np.array([(1 / 3,) * 3, (1, 0, 0), (0, 1, 0), (0, 0, 1), *crowd])
    points = tools.uniform_reference_points(3, 3)
    assert 0 in selection.nsga3(scores, 4, np.random.default_rng(0), points)[0]


@pytest.mark.parametrize(
    ("scores", "crowding"), [([(1, 1), (2, 2)], [0, 9]), ([(1, 2), (2, 1)], [9, 0])]
)
def test_a_tournament_goes_by_dominance_then_by_crowding(scores, crowding):
    rng = np.random.default_rng(0)
    assert not selection.tournament(np.array(scores), np.array(crowding), 20, rng).any()


@pytest.mark.parametrize(("gene_count", "threads"), [(0, 1), (30_000, 1), (250_000, 2), (10**7, 4)])
def test_only_a_large_population_is_shared_between_threads(monkeypatch, gene_count, threads):
    monkeypatch.setattr(numba.config, "NUMBA_NUM_THREADS", 4)
    blocks = []
    with Threads(gene_count) as pool:
        pool.over_rows(blocks.append, [np.arange(40)])
    assert len(blocks) == threads
    assert sorted(np.concatenate(blocks)) == list(range(40))


@given(cases())
def test_every_chromosome_stays_feasible_and_its_books_stay_true(case):
    settings = SolveSettings(mutation_probability=0.5)
    problem = build_problem(*case, settings)
    if not problem.path_count:
        return
    with Threads(10**7) as threads:
        toolbox = build_toolbox(problem, settings, threads)
        population = first_generation(toolbox, problem, 12, [], np.zeros(problem.path_count))
        for _ in islice(generations(toolbox, population), 5):
            for row, genes in enumerate(population.genes):
                assert problem.violations(genes) == []
                assert population.loads[row] == pytest.approx(problem.usage @ genes, abs=1e-6)
                if genes.any():
                    expected = pareto.scores_of([problem.solution(genes)])[0]
                    assert population.scores[row] == pytest.approx(expected)


def test_the_extra_objectives():
    flows = (udp("f", "A", "B", 9), udp("g", "A", "B", 9))
    problem = build_problem(TRIANGLE, flows, SolveSettings())
    genes = np.array([[1.0, 2, 0, 3], [0, 0, 5, 0]])
    found = {name: f(problem, genes).tolist() for name, f in objectives.EXTRA_OBJECTIVES.items()}
    assert found == {
        "flows_split": [1, 0],
        "paths_used": [3, 1],
        "total_cost": [21, 5],
        "delay_spread": [3, 0],
    }


def test_front_distance_is_the_mean_distance_to_the_nearest_point():
    assert front_distance(np.array([(0, 0), (6, 9)]), np.array([(3, 4), (6, 8)])) == 3


def test_thinning_keeps_the_ends_and_drops_the_point_that_adds_least():
    scores = np.array([(-1, 1), (-5, 2), (-5.01, 2.01), (-9, 9), (-4, 8), (0, 0)])
    assert pareto.thinned(scores, 3).tolist() == [0, 2, 3]
