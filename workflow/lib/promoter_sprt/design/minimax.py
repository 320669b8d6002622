"""Make the largest of several errors small, by SLSQP."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import optimize

from ..model.arrays import Floats

STEP = 1e-6  # of the finite differences
ERROR_UNIT = 0.02  # errors are divided by this, so that they vary as much as the variables do
TIE_BREAK = 0.005  # the weight of the cost with no aim; it settles what the errors leave open
PENALTY = 30.0  # on each unit of error above the aim, against a cost that varies by about 1


def minimax(
    evaluate: Callable[[Floats], tuple[Floats, Floats]],
    x: Floats,
    lower: Floats,
    upper: Floats,
    iterations: int,
    aim: float | None = None,
) -> Floats:
    """Minimise the largest error; or, given an aim, the cost while no error exceeds the aim.

    `evaluate` takes rows of variables, and gives a row of errors and one cost for each.
    """
    unit, floor = aim or ERROR_UNIT, float(aim is not None)
    weights = (1.0, PENALTY) if aim else (TIE_BREAK, 1.0)

    def outputs(points: Floats) -> Floats:
        errors, cost = evaluate(points)
        return np.nan_to_num(np.column_stack([errors / unit, cost]), nan=1e3)

    # The last variable of v bounds the errors.
    @lru_cache(maxsize=1)
    def values(key: bytes) -> Floats:
        return outputs(np.frombuffer(key)[None])[0]

    @lru_cache(maxsize=1)
    def slopes(key: bytes) -> Floats:
        # Stepping down never passes an upper bound, where rates are clipped.
        rows = outputs(np.frombuffer(key) - STEP * np.eye(len(x) + 1, len(x), k=-1))
        return (rows[0] - rows[1:]).T / STEP

    def margins(v: Floats) -> Floats:
        errors = values(v[:-1].tobytes())[:-1]
        return np.concatenate([v[-1] - errors, v[-1] + errors])

    def margin_slopes(v: Floats) -> Floats:
        jacobian = slopes(v[:-1].tobytes())[:-1]
        return np.column_stack([np.vstack([-jacobian, jacobian]), np.ones(2 * len(jacobian))])

    def merit(point: Floats) -> float:
        found = values(point.tobytes())
        return weights[0] * found[-1] + weights[1] * max(floor, np.abs(found[:-1]).max())

    # SLSQP can end on a worse point than it passed through.
    visited = [(merit(x), x)]
    optimize.minimize(
        lambda v: weights[0] * values(v[:-1].tobytes())[-1] + weights[1] * v[-1],
        np.append(x, max(floor, np.abs(values(x.tobytes())[:-1]).max())),
        jac=lambda v: np.append(weights[0] * slopes(v[:-1].tobytes())[-1], weights[1]),
        method="SLSQP",
        bounds=optimize.Bounds(np.append(lower, floor), np.append(upper, np.inf)),
        constraints={"type": "ineq", "fun": margins, "jac": margin_slopes},
        callback=lambda v: visited.append((merit(v[:-1]), v[:-1].copy())),
        options={"maxiter": iterations, "ftol": 1e-5 * weights[1]},
    )
    return min(visited, key=lambda pair: pair[0])[1].clip(lower, upper)
