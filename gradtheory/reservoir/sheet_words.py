"""What the words in a sheet's headers and cells stand for: quantities, units of amount and numbers."""

import functools
import re
from typing import NamedTuple

MOLES, MASS, VOLUME, GAS_VOLUME, LIQUID_VOLUME = "moles", "mass", "volume", "gas volume", "liquid volume"
PER_VOLUME = "mass per volume"  # such as mg/m3, which depends on a reference state that sheets seldom give
CONSTANTS = ("Tc", "pc", "omega")
PROPERTIES = ("molar_mass", "gravity", "density", "api", *CONSTANTS)

_PER_VOLUME = (
    r"(?<![a-z])(?:[mμun]g|lbs?|lbm|gr|grains?|мг)\.? ?(?:/|per) ?"
    r"(?:[nsr]?m ?3|m ?\(n\)|l\b|m*s?cf|ccf|100 ?s?cf|н?м3)|\bg ?/ ?[ns]m3"
)
#: Tried in this order, since "mol wt" is no amount.
_QUANTITIES = {
    "Tc": r"\bt ?c(?:i|r|rit)?\b|\bcrit\w*\.? ?temp\w*|\bt,? ?critical|\bcritical t\b",
    "pc": r"\bp ?c(?:i|r|rit)?\b(?! ?\d)|\bcrit\w*\.? ?pres\w*|\bp,? ?critical|\bcritical p\b",
    "omega": r"\bac+entric|\bomega\b(?! ?[ab]\b)|\bacf\b|^ω(?! ?[ab])",
    "molar_mass": r"\bm\.? ?w\b|\bmm\b|^mi?$|^mi?[ (,/]+(?:k?g|lb|of |c\d)"
    r"|\bmol(?:e|ar|ecular|\.)? ?(?:weight|wt|mass)|g ?/ ?k?mol|мол\w*\.? масса",
    "api": r"\bapi\b",
    "gravity": r"\bs\.? ?g\b|\bgravity|\bsp\.? ?gr|\brel\w*\.? dens|^γ",
    "density": r"\bdens|\brho\b|^ρ|плотность",
    "other": r"(?:[j3]|\bm?l|btu|cal|cc) ?/ ?(?:k|lb[ -]?)?mol|\b(?:molar|crit\w*\.?) vol|\bshift|\bheat|\bcalorific",
}
_BASES = {
    PER_VOLUME: _PER_VOLUME,
    MOLES: r"(?<![a-z])(?:[μumnc]?mol ?/ ?mol|mol(?:e|es|ar)?\b|mol(?:e?frac|pct)|pp[mb]m?ol)|^zi?\b|\bмол",
    MASS: r"(?<![a-z])(?:wt|weight|mass|pp[mb]wt?|w/w|m/m|[mμu]?g ?/ ?kg|[μu]g ?/ ?g)\b|^wi?\b|% ?w\b|\bw ?%|\bмас",
    LIQUID_VOLUME: r"(?<![a-z])(?:l\.? ?v\b|liq(?:uid)?\.? ?vol)",
    GAS_VOLUME: r"\bgas vol",
    VOLUME: r"(?<![a-z])(?:vol(?:ume)?|pp[mb]v|vppm|v/v)\b|% ?v\b|\bv ?%|\bоб(?:\b|ъ)",
}
_SCALES = {
    1e-9: r"(?<![a-z])(?:ppb|nmol ?/ ?mol|[μu]g ?/ ?kg)",
    1e-6: r"(?<![a-z])(?:v?ppm|[μu]mol ?/ ?mol|mg ?/ ?kg|[μu]g ?/ ?g\b)",
    1e-3: r"‰|(?<![a-z])(?:mmol ?/ ?mol|g ?/ ?kg)",
    1e-2: r"%|per ?cent|pct\b|cmol ?/ ?mol",
    1.0: r"frac|mol ?/ ?mol",
}
_UNIT_WORDS = (
    r"[%‰]|(?<![a-zа-я])(?:v?pp[mb](?:m?ol|wt|[vw])?|[μumnc]?mol ?/ ?mol|[mμu]?g ?/ ?k?g|w/w|m/m|v/v|per ?cent(?:age)?"
    r"|pct|frac(?:tion)?|mol(?:e|es|ar)?(?:frac|pct)?|wt|weight|mass|(?:liq(?:uid)?\.? ?|gas )?vol(?:ume)?|l\.?v|by"
    r"|[vw](?= ?%)|(?<=%)[vw]|(?<=[%mb] )[vw]|(?<=\()[vw]|мол\w*|мас\w*|об)(?![a-zа-я])"
)
_UNIT = rf"(?:{_PER_VOLUME}|{_UNIT_WORDS})(?:[ .,()\[\]-]*(?:{_UNIT_WORDS}))*[.)\]]*"
_AMOUNT_WORDS = r"composition|fraction|amount|content|per ?cent|conc(?:entration)?"
_NUMBER = r"[<>'’]? ?[-+]?[.,]?\d[\d.,'’ ]*(?:e[-+]?\d+)?"
_AMOUNT = re.compile(rf"({_NUMBER}(?: ?(?:±|\+/-) ?[\d.,]+)?) ?[(\[]?({_UNIT})? ?[*†]*", re.IGNORECASE)
_UNIT_AT_END = re.compile(rf"(?:[ ,;(\[-]+(?:in )?|(?=%))({_UNIT})$", re.IGNORECASE)
AMOUNT_IN_TEXT = re.compile(rf"(?<![\w<.,])(?<!< )(?=[0.,]*[1-9])\d[\d.,]* ?{_UNIT}", re.IGNORECASE)
#: Of a column that qualifies the amounts, or lists what every compound has, whether it was found or not.
ASIDE = re.compile(
    r"(?i)uncert|\blimit|\b(?:lod|loq|[mr]?dl|m?rl|pql|min|max|minimum|maximum|range|spec|specification|r?sd|std|dev)\b"
    r"|\berror|toler|precision|repeatab|±|\+/-|^u ?\(|\bcum"
)


class Measure(NamedTuple):
    """A unit of amount. Either part is None if the text does not say."""

    basis: str | None = None
    scale: float | None = None

    @property
    def is_trace(self) -> bool:
        return self.scale is not None and self.scale < 0.01

    @property
    def is_for_traces(self) -> bool:
        """Whether it is ppm or the like, or a unit such as mg/m3."""
        return self.is_trace or self.basis == PER_VOLUME

    def within(self, outer: "Measure") -> "Measure":
        """Fill in from a header. A bare ppm stays open, since it is often not on the basis of the per cents."""
        if self.basis or (self.is_trace and not outer.is_trace):
            return Measure(self.basis, self.scale or outer.scale)
        return Measure(outer.basis, self.scale or outer.scale)


def _plain(text: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).lower()


@functools.lru_cache(maxsize=4096)
def measure_of(text: str) -> Measure:
    plain = _plain(text)
    return Measure(
        next((basis for basis, pattern in _BASES.items() if re.search(pattern, plain)), None),
        next((scale for scale, pattern in _SCALES.items() if re.search(pattern, plain)), None),
    )


@functools.lru_cache(maxsize=4096)
def quantity_of(text: str) -> str | None:
    """Return "amount", one of `PROPERTIES`, or "other" for what looks like an amount and is none."""
    plain, (basis, scale) = _plain(text), measure_of(text)
    if found := next((key for key, pattern in _QUANTITIES.items() if re.search(pattern, plain)), None):
        return found
    if basis in (MOLES, MASS, LIQUID_VOLUME) or (basis and scale) or measure_of(text).is_trace:
        return "amount"
    return "amount" if re.search(rf"^(?:{_AMOUNT_WORDS})\b\W*$|^\W*%\W*$", plain) else None


def after_quantity(text: str, quantity: str) -> str:
    """Return what follows the name of a quantity, which may be its unit."""
    plain = text.replace("_", " ").lower()
    return re.split(_QUANTITIES[quantity], plain)[-1].strip(" ,:=()[]/").removeprefix("in ")


def stream_of(header: str) -> str:
    """Return the words of an amount's header that tell its stream from others."""
    rest = re.sub(rf"{_UNIT_WORDS}|\b(?:{_AMOUNT_WORDS}|results?|values?|traces?|in|[zw]i?)\b", " ", _plain(header))
    return " ".join(re.findall(r"\w+", rest))


def is_unit(text: str) -> bool:
    measure = measure_of(text)
    stated = measure.scale is not None or measure.basis == PER_VOLUME
    return stated and re.fullmatch(rf"[(\[]?(?:in )?{_UNIT}", text, re.IGNORECASE) is not None


def without_unit(name: str) -> tuple[str, Measure]:
    """Split "H2S (ppm)". "C7+ fraction" has no unit."""
    match = _UNIT_AT_END.search(name)
    if match and match.start() and is_unit(match[1]) and measure_of(match[1]) != (None, 1.0):
        return name[: match.start()], measure_of(match[1])
    return name, Measure()


def split_amount(cell: str) -> tuple[str, Measure]:
    match = _AMOUNT.fullmatch(cell)
    return (match[1].strip(), measure_of(match[2])) if match and match[2] and is_unit(match[2]) else (cell, Measure())


def is_number(cell: str) -> bool:
    """Whether a cell is a number, with or without a unit of amount."""
    return _AMOUNT.fullmatch(cell) is not None


def labels(cells: list[str]) -> list[str]:
    return [cell for cell in cells if re.search(r"[^\W\d_]|^\d{2,7}-\d\d-\d$", cell) and not is_number(cell)]


def is_header(row: list[str]) -> bool:
    return not any(map(is_number, row)) and any(
        quantity_of(cell) or re.search(r"(?i)g ?/|lb ?/|^[(\[]", cell) for cell in row[1:]
    )
