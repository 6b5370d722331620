"""A liquid under a gas that is not named, as under air. Its tension is that of its bubble point at T."""

from enum import IntFlag

import numpy as np

from ..kernels.layout import NOTES, P_MAX, P_MIN, PRESSURE, STATUS, Status
from ..parameters.curve import Array

INERT_PRESSURE = 3e5  # Pa; so much nitrogen takes about 1 % off an organic liquid's tension
ROUNDING = 1e-5  # a bubble pressure that was printed and typed in again does not boil


class Remark(IntFlag):
    """A note on a row, clear of the bits that the kernels set."""

    PRESSED = 1 << 24


def take_pressures(rows: Array) -> Array:
    """Return the gas's pressures, and leave rows that ask for a bubble point at T."""
    gas = rows[:, PRESSURE].copy()
    rows[:, PRESSURE] = np.nan
    return gas


def put_under_gas(rows: Array, gas: Array) -> None:
    """Mark the solved bubble points that boil at the gas's pressure, and those that it presses on."""
    rows[~((gas >= P_MIN) & (gas <= P_MAX)), STATUS] = Status.BAD_PRESSURE
    rows[(rows[:, STATUS] == Status.OK) & (rows[:, PRESSURE] * (1 - ROUNDING) > gas), STATUS] = Status.BOILS
    rows[(rows[:, STATUS] == Status.OK) & (gas - rows[:, PRESSURE] > INERT_PRESSURE), NOTES] += Remark.PRESSED
