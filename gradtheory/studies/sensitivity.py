"""One parameter at a time: sweeps and elasticities."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ..errors import GradTheoryWarning
from ..mixture import Mixture
from ..parameters.model import UNITS
from ..solver.arguments import as_numbers
from .base_state import BaseState


def sweep(mixture: Mixture, values: Mapping[str, ArrayLike], **state: Any) -> pd.DataFrame:
    """Move each named parameter through its values while the others stay. Every value gets a row, with a status."""
    base, tables = BaseState(mixture, state, values), []
    for name, given in base.named(values).items():
        numbers = np.ravel(as_numbers(name, given))
        solved = base.solve({name: numbers})
        base.collect([solved], np.empty(len(numbers)), f"Their rows in the sweep of {name} have no sigma.")
        tables.append(
            pd.DataFrame({"parameter": name, "value": numbers, "sigma": solved.sigma, "status": solved.status})
        )
    return pd.concat(tables, ignore_index=True)


def elasticities(mixture: Mixture, **state: Any) -> pd.DataFrame:
    """Rank the parameters by d ln sigma / d ln parameter.

    A parameter that is 0, as beta and lambda often are, has elasticity 0 however much it matters: see its `derivative`.
    """
    with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
        base = BaseState(mixture, state)
    slopes = mixture.derivatives(**base.state)
    table = pd.DataFrame({"value": {name: base.value(name) for name in slopes}, "derivative": slopes}).rename_axis(
        "parameter"
    )
    table.insert(1, "unit", [UNITS.get(name.partition(":")[0], "") for name in table.index])
    table["elasticity"] = table.derivative.where(table.value != 0, 0.0) * table.value / base.interface.sigma
    return table.sort_values("elasticity", key=np.abs, ascending=False, kind="stable")
