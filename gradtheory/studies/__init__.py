"""Sensitivity, uncertainty, calibration, fitting and the factor study, all built on `Mixture`."""

from ..measurements import Measurements
from .calibration import Calibrated, calibrate
from .factors import factor_study
from .fitting import Fit, fit
from .sensitivity import elasticities, sweep
from .sobol import SobolIndices, sobol
from .uncertainty import Uncertainty, propagate

__all__ = [
    "Calibrated",
    "Fit",
    "Measurements",
    "SobolIndices",
    "Uncertainty",
    "calibrate",
    "elasticities",
    "factor_study",
    "fit",
    "propagate",
    "sobol",
    "sweep",
]
