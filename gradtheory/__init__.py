"""Surface tension and interface structure of fluid mixtures, from gradient theory.

Names are imported on first use, so that the command line starts without Numba.
"""

import importlib
from typing import TYPE_CHECKING, Any

from .errors import ConvergenceError, GradTheoryError, GradTheoryWarning, InputError, SinglePhaseError, ThreePhaseError

if TYPE_CHECKING:
    from .blends import blend
    from .mixture import Mixture
    from .parameters.components.component import Component
    from .reservoir.depletion import Depletion, deplete
    from .reservoir.fluid import read_fluid
    from .results.correlation import Correlation
    from .results.envelope import Envelope
    from .results.interface import Interface, Phase
    from .results.interfaces import Interfaces
    from .results.many_interfaces import ManyInterfaces
    from .results.nucleus import Nuclei, Nucleus
    from .results.profile import Profile
    from .results.solutions import Solutions
    from .solver.execution import running

__version__ = "0.3.0"

_HOMES = {
    "Component": "parameters.components.component",
    "Correlation": "results.correlation",
    "ManyInterfaces": "results.many_interfaces",
    "Envelope": "results.envelope",
    "Interface": "results.interface",
    "Interfaces": "results.interfaces",
    "Mixture": "mixture",
    "Nuclei": "results.nucleus",
    "Nucleus": "results.nucleus",
    "Phase": "results.interface",
    "Profile": "results.profile",
    "Solutions": "results.solutions",
    "Depletion": "reservoir.depletion",
    "blend": "blends",
    "deplete": "reservoir.depletion",
    "read_fluid": "reservoir.fluid",
    "running": "solver.execution",
}
_SUBPACKAGES = ("hydrogen", "io", "studies", "validation")

__all__ = [
    "Component",
    "ConvergenceError",
    "Correlation",
    "Depletion",
    "Envelope",
    "GradTheoryError",
    "GradTheoryWarning",
    "InputError",
    "Interface",
    "Interfaces",
    "ManyInterfaces",
    "Mixture",
    "Nuclei",
    "Nucleus",
    "Phase",
    "Profile",
    "SinglePhaseError",
    "Solutions",
    "ThreePhaseError",
    "blend",
    "deplete",
    "read_fluid",
    "running",
]


def __getattr__(name: str) -> Any:
    if name in _SUBPACKAGES:
        return importlib.import_module(f".{name}", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f".{_HOMES[name]}", __name__), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, *_SUBPACKAGES]
