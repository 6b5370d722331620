"""Sensitivity, uncertainty, fitting and the factor study, all built on `Mixture`."""

from ..measurements import Measurements
from .factors import factor_study
from .fitting import Fit, fit
from .sensitivity import elasticities, sweep
from .sobol import SobolIndices, sobol
from .uncertainty import Uncertainty, propagate

__all__ = [
    "Fit",
    "Measurements",
    "SobolIndices",
    "Uncertainty",
    "elasticities",
    "factor_study",
    "fit",
    "propagate",
    "sobol",
    "sweep",
]
