"""The 21-point Gauss-Kronrod rule on (0, 1). Its difference from the embedded Gauss rule estimates the error."""

import numpy as np
from numpy.polynomial import legendre

# Kronrod's added nodes, as tabulated in QUADPACK (Piessens et al. 1983).
_ADDED = np.array([0.2943928627014602, 0.5627571346686047, 0.7808177265864169, 0.9301574913557082, 0.9956571630258081])

_gauss_nodes, _gauss_weights = legendre.leggauss(10)
_nodes = np.sort(np.concatenate([_gauss_nodes, _ADDED, -_ADDED, [0.0]]))

NODES = (1 + _nodes) / 2
WEIGHTS = np.linalg.solve(legendre.legvander(_nodes, 20).T, np.eye(21)[0])
ERROR_WEIGHTS = WEIGHTS.copy()
ERROR_WEIGHTS[1::2] -= _gauss_weights / 2
# That estimate can pass through zero by chance. This odd rule, blind to one degree less, seldom does so with it.
ODD_ERROR_WEIGHTS = 0.1 * ERROR_WEIGHTS * _nodes
