"""The state that a study starts from, and batches in which named parameters take other values."""

import collections
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..errors import InputError
from ..mixture import Mixture
from ..parameters.curve import Array
from ..solutions import Solutions, warn
from ..solver.states import as_numbers


class BaseState:
    """A mixture at one state. Values of kappa, shift and kij are those at this state; their curves move as a whole."""

    def __init__(self, mixture: Mixture, state: Mapping[str, Any]) -> None:
        self.mixture, self.state = mixture, {key: value for key, value in state.items() if value is not None}
        self.interface = mixture.interface(**self.state)

    def name(self, given: str) -> str:
        """Return the full name of T, p or a parameter."""
        if given not in ("T", "p"):
            return self.mixture.model.parameter(given).name
        if given not in self.state:
            raise InputError(f"{given} is a result at this state, so it cannot be varied.")
        return given

    def named(self, given: Mapping[str, Any]) -> dict[str, Any]:
        named = {self.name(name): value for name, value in given.items()}
        if not named or len(named) < len(given):
            raise InputError("Name at least one parameter, and none twice.")
        return named

    def value(self, name: str) -> float:
        if name in ("T", "p"):
            return float(self.state[self.name(name)])
        return self.mixture.model.value(
            self.mixture.model.parameter(name), self.interface.T, self.interface.packing_gap
        )

    def solve(self, values: Mapping[str, Any]) -> Solutions:
        """Solve one batch in which each named quantity takes the given values."""
        state, vary = dict(self.state), dict[str, Array]()
        for name, given in self.named(values).items():
            numbers, kind = as_numbers(name, given), name.partition(":")[0]
            if name in ("T", "p"):
                state[name] = numbers
            elif kind == "kappa":
                vary[name] = numbers / self.value(name)
            else:
                vary[name] = numbers - self.value(name) if kind in ("shift", "kij", "kij_slope") else numbers
        return self.mixture.solve(**state, vary=vary)

    def report(self, solved: Solutions, consequence: str) -> dict[str, int]:
        """Warn of the samples that have no result or a new warning, and return the counts of the former by status."""
        failed = ~solved.ok
        counts = dict(collections.Counter(solved.status[failed].tolist())) if failed.any() else {}
        texts = [
            f"{mask.sum()} of {mask.size} samples: {text}"
            for text, mask in solved.warnings.items()
            if text not in self.interface.warnings
        ]
        if counts:
            listing = ", ".join(f"{count} {status}" for status, count in counts.items())
            texts.append(f"{np.sum(failed)} of {failed.size} samples have no interface ({listing}). {consequence}")
        warn(texts, depth=4)
        return counts
