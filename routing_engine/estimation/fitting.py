"""The matrix of least relative entropy to a prior that matches noisy counters."""

import numpy as np
from scipy import linalg, sparse

from routing_engine.model.plan import Floats


def fit(matrix: sparse.csr_array, prior: Floats, counted: Floats, variances: Floats) -> Floats:
    prices = np.zeros(len(counted))

    def dual(prices: Floats) -> tuple[float, Floats]:
        demands = prior * np.exp(np.minimum(prices @ matrix, 200))
        return demands.sum() - prices @ counted + prices**2 @ variances / 2, demands

    value, demands = dual(prices)
    for _ in range(100):
        slope = matrix @ demands - counted + variances * prices
        curvature = (matrix * demands @ matrix.T).toarray() + np.diag(variances)
        step, size = -linalg.cho_solve(linalg.cho_factor(curvature), slope), 1.0
        if -slope @ step < 1e-10 * counted.sum():
            break
        while (tried := dual(prices + size * step))[0] > value + 1e-4 * size * slope @ step:
            size /= 2
        prices, (value, demands) = prices + size * step, tried
    return demands
