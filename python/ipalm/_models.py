"""Problems from arrays and from files. Bad input raises ValueError, and Ctrl-C KeyboardInterrupt."""

import warnings
from collections.abc import Sequence
from os import PathLike
from typing import Any, Literal, Unpack

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from . import _ipalm
from ._arrays import MatrixLike, Numbers, Vector, hessian, labels, number, rows, samples, vector
from ._check import Check, CheckSettings, check
from ._solution import Settings, Solution, precision, solve

ModelName = Literal[
    "lad",
    "basis-pursuit",
    "fused-lasso",
    "svm",
    "sqrt-lasso",
    "sparse-group-lasso",
    "lasso",
    "quantile",
    "logistic",
]


def fit(
    model: ModelName,
    A: MatrixLike,
    b: ArrayLike,
    *,
    l1: float = 0.01,
    l2: float = 0.0,
    tv: float = 0.01,
    group: float = 0.01,
    groups: ArrayLike | None = None,
    quantile: float = 0.5,
    intercept: bool = False,
    weights: ArrayLike | None = None,
    path: int | ArrayLike | None = None,
    normalize_rows: bool = False,
    **settings: Unpack[Settings],
) -> Solution:
    """Fits one of the models of `ipalm solve --model` to the rows of A and the targets b.

    `groups` is the size of the groups, or a label for each column. `weights` has one for each row.
    With `path`, the solution lists that many points, from the least l1 at which x = 0 down to `l1`.
    A falling list gives the weights themselves, and its last replaces `l1`.
    """
    points: int | Numbers | None
    if path is None or isinstance(path, int | np.integer):
        points = None if path is None else int(path)
    elif np.ndim(path) == 0:
        raise TypeError("path must be a whole number, or a list of weights")
    else:
        grid = vector("path", path)
        points, l1 = (grid[:-1], np.ravel(path)[-1]) if grid.size else (0, l1)
    if isinstance(points, int) and points < 1:
        raise ValueError("path must be at least 1")
    parameters = {"l1": l1, "l2": l2, "tv": tv, "group": group, "quantile": quantile}
    posed = _posed(model, A, b, weights, parameters, groups, intercept, normalize_rows)
    return solve(_ipalm.regression(precision(settings), posed, points), settings)


def largest_l1(
    model: ModelName,
    A: MatrixLike,
    b: ArrayLike,
    *,
    weights: ArrayLike | None,
    intercept: bool,
    **parameters: Any,
) -> float:
    """The least l1 at which x = 0, for `fit` with these arguments."""
    groups = parameters.get("groups")
    numbers = {name: parameters.get(name, 0.0) for name in ("l1", "l2", "tv", "group", "quantile")}
    return _ipalm.largest_l1(_posed(model, A, b, weights, numbers, groups, intercept, False))


def _posed(
    model: ModelName,
    A: MatrixLike,
    b: ArrayLike,
    weights: ArrayLike | None,
    parameters: dict[str, float],
    groups: ArrayLike | None,
    intercept: bool,
    normalize_rows: bool,
) -> dict[str, object]:
    return {
        "kind": model,
        "a": samples("A", A),
        "b": vector("b", b),
        "weights": None if weights is None else vector("weights", weights),
        "parameters": [number(name, value) for name, value in parameters.items()],
        "groups": None if groups is None else _groups(groups),
        "intercept": bool(intercept),
        "normalize_rows": bool(normalize_rows),
    }


def solve_program(
    c: ArrayLike,
    A: MatrixLike | None = None,
    row_lower: ArrayLike = -np.inf,
    row_upper: ArrayLike = np.inf,
    *,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    Q: MatrixLike | None = None,
    constant: float = 0.0,
    maximize: bool = False,
    **settings: Unpack[Settings],
) -> Solution:
    """Optimises x'Qx/2 + c'x + constant subject to row_lower <= Ax <= row_upper and lower <= x <= upper.

    Variables are free unless bounded. A multiplier is positive at its row's upper side.
    """
    cost = vector("c", c)
    matrix = rows("A", np.empty((0, cost.size)) if A is None else A)
    count = len(matrix[1]) - 1
    sides = matrix, vector("row_lower", row_lower, count), vector("row_upper", row_upper, count)
    bounds = vector("lower", lower, cost.size), vector("upper", upper, cost.size)
    objective = hessian(Q), cost, number("constant", constant)
    return solve(_ipalm.program(precision(settings), objective, sides, bounds, maximize), settings)


def solve_cone_program(
    c: ArrayLike,
    A: MatrixLike,
    b: ArrayLike,
    *,
    zero: int = 0,
    nonnegative: int = 0,
    second_order: Sequence[int] = (),
    semidefinite: Sequence[int] = (),
    exponential: int = 0,
    dual_exponential: int = 0,
    power: ArrayLike = (),
    dual_power: ArrayLike = (),
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    Q: MatrixLike | None = None,
    **settings: Unpack[Settings],
) -> Solution:
    """Minimises x'Qx/2 + c'x subject to b - Ax in K and lower <= x <= upper.

    K is, in this order, `zero` zeros, `nonnegative` entries that are not negative, second-order cones (t, u)
    of the given lengths, semidefinite matrices of the given orders, so many exponential cones and their
    duals, and power cones and their duals with the given exponents. A matrix is packed as its lower triangle,
    column by column, with sqrt(2) on the entries off the diagonal. The multipliers lie in K's dual.
    """
    cones = zero, nonnegative, list(second_order), list(semidefinite)
    triples = (exponential, dual_exponential), (vector("power", power), vector("dual_power", dual_power))
    return solve(cone_model(precision(settings), (Q, c), (A, b), (lower, upper), cones, triples), settings)


def cone_model(
    float: str,
    objective: tuple[MatrixLike | None, ArrayLike],
    constraints: tuple[MatrixLike, ArrayLike],
    bounds: tuple[ArrayLike, ArrayLike],
    cones: tuple[int, int, list[int], list[int]],
    triples: tuple[tuple[int, int], tuple[Numbers, Numbers]],
) -> _ipalm.Model:
    cost = vector("c", objective[1])
    ends = vector("lower", bounds[0], cost.size), vector("upper", bounds[1], cost.size)
    sides = rows("A", constraints[0]), vector("b", constraints[1])
    return _ipalm.cone_program(float, (hessian(objective[0]), cost), sides, ends, cones, triples)


def solve_file(
    path: str | PathLike[str],
    *,
    relax: bool = False,
    maximize: bool | None = None,
    signs_in_names: bool | None = None,
    **settings: Unpack[Settings],
) -> Solution:
    """Solves an MPS, QPS, LP, SDPA or CBF file.

    `relax` takes integer variables as continuous. `maximize` sets the sense, whatever the file says.
    `signs_in_names` says whether `a-b` is one name in an LP file that does not show it.
    """
    model, remarks = _ipalm.read_program(precision(settings), path, relax, maximize, signs_in_names)
    _warn(remarks)
    return solve(model, settings)


def check_file(
    path: str | PathLike[str],
    x: ArrayLike,
    multipliers: ArrayLike | None = None,
    *,
    ray: ArrayLike | None = None,
    relax: bool = False,
    maximize: bool | None = None,
    signs_in_names: bool | None = None,
    **settings: Unpack[CheckSettings],
) -> Check:
    """Judges anyone's answer to a file that `solve_file` takes, with its entries in the file's order."""
    model, remarks = _ipalm.read_program(settings.get("float", "f64"), path, relax, maximize, signs_in_names)
    _warn(remarks)
    return check(model, x, multipliers, ray, settings)


def read_data(
    path: str | PathLike[str],
    *,
    target: str | None = None,
    ignore: Sequence[str] = (),
    header: bool | None = None,
    comments: bool | None = None,
    decimal: Literal["point", "comma"] | None = None,
) -> tuple[scipy.sparse.csr_array, Vector]:
    """A and b from a LIBSVM or CSV file. `target` names b's column, and `ignore` columns to leave out.

    Where the file does not show it, `header` says whether the first row holds names, `comments` whether rows
    that start with `# ` are skipped, and `decimal` what the decimal mark is. Labels that are words become 0
    and 1, in the order of the alphabet.
    """
    entries, shape, b, remarks = _ipalm.read_data(
        path, target, [ignore] if isinstance(ignore, str) else [*ignore], header, comments, decimal
    )
    _warn(remarks)
    return scipy.sparse.csr_array(entries, shape=shape), b


def _groups(groups: ArrayLike) -> int | list[int]:
    if np.ndim(groups) > 0:
        return labels("groups", groups)
    size = np.asarray(groups).item()
    if not isinstance(size, int) or size < 0:
        raise ValueError(f"groups must be a size or a list of labels, but is {groups!r}")
    return size


def _warn(remarks: list[str]) -> None:
    for remark in remarks:
        warnings.warn(remark, stacklevel=3)
