"""Models against measurements: data sets, comparison, published correlations and capillary-rise reduction."""

from ..measurements import Measurements
from .comparison import MODELS, Comparison, Validation, validate
from .datasets import BUNDLED, isobutane_hydrogen

__all__ = ["BUNDLED", "MODELS", "Comparison", "Measurements", "Validation", "isobutane_hydrogen", "validate"]
