"""Choose a fused lasso by cross-validation, on data in raw units."""

import numpy as np
from sklearn.linear_model import LinearRegression
from sklearn.model_selection import GridSearchCV, train_test_split

from ipalm.sklearn import FusedLasso, PathCV

# Spectra in detector counts, on 60 channels. The assay depends on two bands of them.
random = np.random.default_rng(0)
counts = 20_000 + 500 * random.normal(size=(120, 60))
truth = np.zeros(60)
truth[10:20], truth[40:45] = 0.002, -0.004
assay = 75 + counts @ truth + random.normal(scale=2, size=120)
X, new_X, y, new_y = train_test_split(counts, assay, random_state=0)

# PathCV takes its values of l1 from the data, so they need no units. The outer search is for tv.
search = GridSearchCV(PathCV(FusedLasso(), l1s=12, cv=4), {"estimator__tv": [1e2, 1e3, 1e4, 1e5]}, cv=3)
chosen = search.fit(X, y).best_estimator_
print(f"tv = {chosen.estimator.tv:g}, l1 = {chosen.l1_:.4g}, certified gap {chosen.dual_gap_:.1e}")

plain = LinearRegression().fit(X, y)
print(
    f"R² on new samples: {chosen.score(new_X, new_y):.3f}; least squares has {plain.score(new_X, new_y):.3f}"
)
assert np.linalg.norm(chosen.coef_ - truth) < np.linalg.norm(plain.coef_ - truth) / 2
