"""Fits that a few bad records cannot pull."""

import numpy as np
import pandas as pd
from scipy.optimize import least_squares


def huber_weights(features, values, scale, ridge, shares=1.0, rounds=30):
    """Return the ridge weights under Huber's loss, which is linear in a deviation beyond `scale`."""
    X, y, trust = features.to_numpy(float), values.to_numpy(float), np.ones(len(values)) * np.asarray(shares)
    for _ in range(rounds):
        weights = np.linalg.solve((X.T * trust) @ X + ridge * np.eye(X.shape[1]), (X.T * trust) @ y)
        trust = np.asarray(shares) * scale / np.maximum(np.abs(y - X @ weights), scale)
    return pd.Series(weights, features.columns)


def left_out(fit, features, values, folds=10):
    """Return each row's value as predicted by a fit that did not see it."""
    fold = np.random.default_rng(0).permutation(len(values)) % folds
    parts = (features[fold == k] @ fit(features[fold != k], values[fold != k]) for k in range(folds))
    return pd.concat(parts).loc[values.index]


def robust(misfit, start, scale):
    """Minimise with a loss that laboratories' scatter cannot steer. A point without a result is far off."""

    origin = np.array(start) - 1  # so that the steps of the differences are alike for all parameters

    def finite(shifted):
        found = misfit((shifted + origin).tolist())
        return np.where(np.isnan(found), 50 * scale, found)

    options = {"loss": "soft_l1", "f_scale": scale, "diff_step": 2e-4, "xtol": 1e-4, "ftol": 3e-5}
    return (least_squares(finite, np.ones(len(start)), **options).x + origin).round(4).tolist()
