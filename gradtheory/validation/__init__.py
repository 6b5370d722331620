"""Models against measurements: data sets, comparison, published correlations and capillary-rise reduction."""

from ..measurements import Measurements
from .comparison import MODELS, Comparison
from .datasets import BUNDLED, isobutane_hydrogen
from .suite import Validation, validate

__all__ = ["BUNDLED", "MODELS", "Comparison", "Measurements", "Validation", "isobutane_hydrogen", "validate"]
