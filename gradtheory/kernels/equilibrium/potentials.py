"""Entry points for the chemical potentials of one phase, stable or not. They go into the light phase's columns."""

import math

from ..layout import DENSE_SHARE, LN_RHO, PRESSURE, STATUS, R, Status
from ..model.batch import Request, for_each_row
from ..model.fluid import Fluid
from ..model.free_energy import evaluate, new_point
from ..model.phase import set_phase
from ..model.roots import LIQUID
from ..runtime.stack import Vector, size
from .states import read_row

DENSITY = PACKING = DENSE_SHARE  # a lone phase has no share, so its column is free


@for_each_row("the liquid's activities")
def liquid_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Give mu - ln x and the PACKING of the densest root at T and p."""
    liquid = new_point()
    row[STATUS] = read_row(fluid, row, True, True, liquid)
    if row[STATUS] == Status.OK.value:
        set_phase(fluid, liquid, row[PRESSURE] / (R * fluid.T), LIQUID)
        row[PACKING] = liquid.packing
        for i in range(size(fluid)):
            row[LN_RHO + fluid.total + int(fluid.column[i])] = liquid.mu[i] - liquid.ln_x[i]


@for_each_row("the chemical potentials")
def potential_rows(fluid: Fluid, request: Request, row: Vector) -> None:
    """Give mu at T and a molar DENSITY."""
    phase = new_point()
    row[STATUS] = read_row(fluid, row, True, False, phase)
    if row[STATUS] == Status.OK.value:
        for i in range(size(fluid)):
            phase.rho[i], phase.ln_rho[i] = row[DENSITY] * phase.x[i], math.log(row[DENSITY]) + phase.ln_x[i]
        if evaluate(fluid, phase):
            for i in range(size(fluid)):
                row[LN_RHO + fluid.total + int(fluid.column[i])] = phase.mu[i]
