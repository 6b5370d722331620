"""Getting hydrogen into fuel: how much dissolves, and how it is metered. The solver does not use this package."""

from .nozzle import IDEAL_FLOW_FACTOR, NozzleFlow, critical_flow_factor, nozzle_flow
from .solubility import eos_solubility, fuel_solubility, mole_fraction

__all__ = [
    "IDEAL_FLOW_FACTOR",
    "NozzleFlow",
    "critical_flow_factor",
    "eos_solubility",
    "fuel_solubility",
    "mole_fraction",
    "nozzle_flow",
]
