"""Which of a table's unused columns and titles could be part of the fluid, the brine or the weights."""

import re

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from ..file_kinds import RESULTS_COLUMN
from .headers import SPREAD, earlier_results, recognise
from .ledger import Ledger
from .salt_columns import salt_column
from .source import Source
from .units import tidy

_START, _END = r"(?<![^\W_])", r"(?![^\W_])"
_CATIONS, _ANIONS = "Li|Na|Cs|NH4|Mg|Ca|Sr|Ba|Fe|Mn", "Cl|Br|SO4|HCO3|CO3|NO3"
_BRINE = re.compile(
    rf"{_START}(?:{_CATIONS}|K) ?2?\(?(?:{_ANIONS})\)?2?{_END}"
    rf"|^(?:[cm]_?|\[)?(?:(?:{_CATIONS}|{_ANIONS})\d?{_END}|K ?\+)"
    rf"|(?i:{_START}(?:sodium|potassium|calcium|magnesium|chlorides?|sul(?:f|ph)ates?|(?:bi)?carbonates?|tds|psu"
    rf"|salinity|sea ?water|ionic[ _]strength|dissolved[ _]solids){_END})"
)
CONCENTRATION = re.compile(
    r"(?i:(?<![a-z])(?:[mμu]?(?:g|mol|eq) ?[/_] ?(?:l|dm3|kgw?)|pp[mb][vw]?"
    r"|(?:wt|mass|mole?|vol)\.?[ _-]?(?:%|pct|percent)"
    r"|conc(?:entration)?|mola[lr]ity)(?![a-z]))|(?<![A-Za-z])[mμ]M(?![A-Za-z])"
)
#: What is worked out from a composition or said about it, and so is no part of it.
DERIVED = re.compile(
    r"(?i)(?<![a-z])(calc|pred|model|fitted|literature|error|uncert|deviat|total|dens|solub|purity|u\(|u_|δ|ρ"
    r"|(fit|lit|err|unc|std|sd|dev|sum|rho)(?![a-z]))"
)
_WEIGHT = re.compile(rf"(?i){_START}(?:{SPREAD}|weights?|weighting|variance|sem?|rsd|ci|u[_ ]?[rc]?){_END}|^[±δ]|±")
#: The scatter of what fixes the state has no part in a fit.
_OF_THE_STATE = re.compile(
    rf"(?i){_START}δ?(?:t|p|[xyzw]\d?|temp\w*|press\w*|dens\w*|rho|ρ|visc\w*|mol\w*|vol\w*|angle|g|mg|kg){_END}"
)
_OURS = re.compile(rf"(input_)*({RESULTS_COLUMN}|earlier_[xz]_\d+)")

IGNORE = "To leave one out, name it with --ignore."
BRINE_CURE = (
    "A brine's column names a salt, an ion or TDS, and a unit, as in 'NaCl (mol/kg)' or 'Ca (mg/L)'; or give --salt "
    f"for all rows. {IGNORE}"
)
FLUID_CURE = f"Give each component with -c, and name its column like the others, as in x_1 or z_methane. {IGNORE}"
WEIGHT_CURE = f"The weights come from one column of uncertainties, named as in 'u(sigma) (mN/m)'. {IGNORE}"


def _holds_numbers(source: Source, k: int) -> bool:
    first = source.peek()
    if pa.types.is_temporal(first.columns[k].type) or pa.types.is_boolean(first.columns[k].type):
        return False
    if not np.isnan(source.numbers(k)).all():
        return True
    # Numbers with units of their own, or numbers further down.
    if not pa.types.is_string(first.columns[k].type):
        return first.columns[k].null_count < first.size or first.progress < 1
    cells = pc.utf8_trim_whitespace(first.columns[k])
    if pc.any(pc.match_substring_regex(cells, r"^[-+<>~≈]? ?[.,]?\d+[.,]?\d*( ?[^-\d/:.].*)?$")).as_py():
        return True
    return first.progress < 1 and not pc.any(pc.not_equal(cells, "")).as_py()


def column_ledger(source: Source) -> Ledger[int]:
    """Enter each column that has numbers or a known name, but for those that a batch added or the user set aside."""
    skipped = {*source.aside, *(k for block in earlier_results(source.header) for k in block)}
    names = {
        k: name or f"column_{k + 1}"
        for k, name in enumerate(source.header)
        if k not in skipped and not _OURS.fullmatch(name) and (recognise(name) or _holds_numbers(source, k))
    }
    return Ledger(source.name, "column", names)


def is_of_brine(name: str) -> bool:
    return bool(salt_column(name) or _BRINE.search(tidy(name)))


def is_of_fluid(name: str) -> bool:
    return bool(CONCENTRATION.search(tidy(name))) and not DERIVED.search(name)


def is_of_weights(name: str) -> bool:
    return bool(_WEIGHT.search(tidy(name))) and not _OF_THE_STATE.search(tidy(name)) and name != "sigma_error_N_m"
