"""Units as people write them. Pint does the conversion; its answers are cached, since it is slow to start."""

import re
import unicodedata
from typing import Any, NamedTuple

from ..errors import InputError
from ..parameters.memo import remembered
from ..quantities import ATMOSPHERE


class Kind(NamedTuple):
    si: str
    example: str
    #: From a name that Pint knows to spellings that it does not, in the form that `_key` gives.
    spellings: dict[str, str]


KINDS = {
    "temperature": Kind("K", "25C or 298.15K", {
        "K": "k к °k kelvin degk deg/k",
        "degC": "c с °c °с oc degc deg/c celsius °celsius degrees/c degrees/celsius град/с",
        "degF": "f °f degf deg/f fahrenheit °fahrenheit degrees/f degrees/fahrenheit",
        "degR": "r °r °ra degr deg/r rankine °rankine degrees/r degrees/rankine",
    }),
    "pressure": Kind("Pa", "3.9MPa or 39bar", {
        "Pa": "pa па", "hPa": "hpa", "kPa": "kpa кпа", "MPa": "mpa мпа", "GPa": "gpa",
        "bar": "bar bars бар", "mbar": "mbar мбар", "atm": "atm атм", "psi": "psi lbf/in2 lb/in2", "torr": "torr",
        "mmHg": "mmhg mm/hg мм/рт/ст", "kgf/cm**2": "kgf/cm2 kg/cm2 кгс/см2 кг/см2", "inHg": "inhg",
    }),
    "tension": Kind("N/m", "10mN/m", {
        "N/m": "n/m н/м j/m2", "mN/m": "mn/m mnm m/n/m мн/м mj/m2 мдж/м2",
        "dyn/cm": "dyn/cm dyne/cm dynes/cm дин/см erg/cm2",
    }),
    "area": Kind("m**2", "3.8mm2", {"m**2": "m2 м2", "cm**2": "cm2 см2", "mm**2": "mm2 мм2"}),
    "density": Kind("kg/m**3", "840kg/m3", {
        "kg/m**3": "kg/m3 кг/м3 g/l", "g/cm**3": "g/cm3 g/ml g/cc kg/l г/см3", "lb/ft**3": "lb/ft3",
    }),
    "length": Kind("m", "0.5mm", {"mm": "mm мм", "um": "um μm"}),
    "molar mass": Kind("kg/mol", "142g/mol", {"g/mol": "g/mol kg/kmol kg/kgmol lb/lbmol lbm/lbmol г/моль"}),
    "molar volume": Kind("m**3/mol", "-4cm3/mol", {
        "m**3/mol": "m3/mol", "cm**3/mol": "cm3/mol", "ft**3*g/lb/mol": "ft3/lbmol",
    }),
}  # fmt: skip

_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[-+]?(?i:nan|inf))\s*(.*)")
_DATUM = re.compile(r"(.*?)[/-]?(?:(g|ga|gauge|gage|изб)|a|abs|absolute|абс)")


class Unit(NamedTuple):
    """SI value = scale * number + offset."""

    scale: float
    offset: float = 0.0

    def to_si(self, number: Any) -> Any:
        return number * self.scale + self.offset


def tidy(text: str) -> str:
    """Undo typography: superscripts, odd spaces and minus signs, and LaTeX."""
    plain = (
        unicodedata.normalize("NFKC", text.replace("º", "°").replace("˚", "°"))
        .replace("−", "-")
        .replace("^\\circ", "°")
    )
    return " ".join(re.sub(r"[${}\\^\u200b\ufeff]", "", plain).split())


def _key(text: str) -> str:
    key = re.sub(r"[\s_()\[\]·⋅*.,/]+", "/", tidy(text).lower().replace(" per ", "/").replace("_per_", "/")).strip("/")
    return re.sub(r"/?-1$|/?-(?=\d)|/(?=\d)|(?<=°)/", "", key)


@remembered
def _from_pint(name: str, si: str) -> Unit | None:
    import pint

    registry: Any = pint.get_application_registry()
    try:
        zero, million = (float(registry.Quantity(value, name).to(si).magnitude) for value in (0.0, 1e6))
    except Exception:  # Pint's parser raises errors of many kinds on what is not a unit
        return None
    return Unit(float(f"{(million - zero) / 1e6:.15g}"), float(f"{zero:.15g}"))


def find_unit(text: str, kind: str) -> Unit | None:
    """Return the unit that a text names, or None. Letter case is free, so mPa is MPa. Gauge is from 1 atm."""
    si, _, spellings = KINDS[kind]
    names, key = {spelling: name for name, known in spellings.items() for spelling in known.split()}, _key(text)
    if key in names:
        return _from_pint(names[key], si)
    if kind == "pressure" and (match := _DATUM.fullmatch(key)) and match[1] in names:
        absolute = _from_pint(names[match[1]], si)
        return absolute and absolute._replace(offset=ATMOSPHERE if match[2] else 0.0)
    plain = tidy(text).strip("()[] ")
    return _from_pint(plain, si) if re.fullmatch(r"[A-Za-z_]{1,20}([/*][A-Za-z_]{1,20})?", plain) else None


def split_quantity(what: str, text: str, kind: str) -> tuple[float, Unit]:
    match = _NUMBER.fullmatch(text.replace("−", "-"))
    if match and not match[2]:
        raise InputError(f"{what} {text} has no unit. Write it with one, as in {KINDS[kind].example}.")
    unit = find_unit(match[2], kind) if match and not match[2].startswith(",") else None
    if match is None or unit is None:
        raise InputError(
            f"{what} {text!r} is not a {kind}. Write a number with a decimal point and a unit, as in "
            f"{KINDS[kind].example}."
        )
    return float(match[1]), unit


def quantity(what: str, text: str, kind: str) -> float:
    """Return a number with a unit, such as "25C", in SI units."""
    number, unit = split_quantity(what, text, kind)
    return float(unit.to_si(number))
