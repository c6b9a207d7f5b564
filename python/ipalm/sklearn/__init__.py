"""The models of `ipalm.fit` as scikit-learn estimators."""

from ._base import Path
from ._models import (
    FusedLasso,
    HingeClassifier,
    Lasso,
    LogisticClassifier,
    QuantileRegressor,
    SparseGroupLasso,
    SqrtLasso,
)
from ._search import PathCV

__all__ = [
    "FusedLasso",
    "HingeClassifier",
    "Lasso",
    "LogisticClassifier",
    "Path",
    "PathCV",
    "QuantileRegressor",
    "SparseGroupLasso",
    "SqrtLasso",
]
