"""Linear fits that a few bad records cannot pull."""

import numpy as np
import pandas as pd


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
