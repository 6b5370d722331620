"""What a column's header says that it holds."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from .salt_columns import salt_column
from .units import Unit, find_unit, tidy

_TENSION = (
    r"(?:surface|interfacial)[ _]?tension|поверхностное натяжение|[表界]面[张張]力|표면 ?장력"
    r"|tension|sigma|gamma|ift|σ|γ"
)
#: The words and signs for the scatter of a measurement.
SPREAD = (
    r"uncertainty|unc\.?|(?:standard|std\.?|st\.?)[ _]?(?:uncertainty|deviation|dev\.?|error)|std\.?|s\.?d\.?"
    r"|err(?:or|\.)?|±|\+/-"
)
_UNCERTAINTY = (
    rf"u[ _]?c? ?\( ?(?:{_TENSION}) ?\)|(?:u_|δ ?|(?:{SPREAD})[ _]?(?:of |in )?)(?:{_TENSION})"
    rf"|(?:{_TENSION})[ _,]*(?:{SPREAD})"
)
#: Each quantity's kind of unit, and the names that it goes by. Cyrillic look-alikes of T and p are among them.
SCALARS = {
    "T": ("temperature", r"temperature|temperatur|température|температура|temperatura|温度|溫度|온도|temp\.?|t|т"),
    "p": ("pressure", r"pressure|pression|druck|давление|presión|压力|压强|壓力|圧力|압력|press\.?|p|р"),
    "sigma_uncertainty": ("tension", _UNCERTAINTY),
    "sigma": ("tension", _TENSION),
    "a2": ("area", r"capillary[ _]constant|капиллярная постоянная|[aа] ?2"),
    "liquid_density": ("density", r"liquid[ _]density|(?:rho|ρ|density)[ _]?(?:liquid|liq|l|dense)"),
}
FRACTIONS = ("x", "y", "z")
NO_PHASE = "fraction"  # the quantity of a fraction whose header does not say of which phase it is
_FOOTNOTE = re.compile(r"[*†‡§ᵃᵇᶜᵈᵉᶠᵍʰ]+(?=\s*(?:[/(\[,]|$))|(?<=[)\]])\s?\^?[a-e]$")
_QUALIFIERS = re.compile(r"(?i)(?<![^\W_])(?:exp|experimental|meas|measured|abs|absolute|абс|in)\.?(?![^\W_])")
_PARTS = {"ppm": 1e-6, "ppb": 1e-9}
_BASIS_STARTS = {"mole": ("mol", "мол"), "volume": ("v", "об")}
_PHASES = {"x": "x", "х": "x", "w": "x", "y": "y", "у": "y", "z": "z"}
_FRACTION = re.compile(
    r"(?i)(?:(liquid|vapou?r|gas|feed)(?:[ _]phase)?[ _,(]*)?"
    r"(?:([xхwyуz])|(mole?|molar|mass|weight|wt)\.?[ _]frac(?:tions?|\.)?(?: of)?)(.*)"
)
_FRACTION_UNIT = re.compile(
    r"(?i)(?:^|(?<=[\s_,;/(\[])|(?=%))(?P<first>%)?[ _]?"
    r"(?:by )?(?P<basis>mole?|molar|моль|мольн|мол|mass|weight|wt|w/w|m/m|w|масс|мас|kg|volume|vol|v/v|об)?\.?[ _-]?"
    r"(?P<part>%|per ?cent|pct|pp[mb][vw]?|frac\.?|fraction|дол[иья]?\.?|/mol|/kg|-)?[)\]]?$"
)
#: What follows a letter that is no fraction, as in W/m/K and z (mm).
_OTHER_UNIT = re.compile(r"(?:(?:[cmknuμ]?m|m?K|°C|ft|k?g|s|h|k?J)(?![^\W\d_])[-\d ./·*()]*)+(?:(?<=\().*)?")
_LEADING_UNIT = re.compile(r"(?i)((?:mole?|mass|weight|wt|vol)\.?[ _-]?(?:%|percent|pct)|%)[ _]*(?:of )?(.+)")
PHASE_WORD = re.compile(r"(?i)(?:\bin (?:the )?)?\(?(?<![^\W_])(liquid|vapou?r|feed)(?:[ _]phase)?(?![^\W_])\)?")
_FACTOR = re.compile(r"(?i)(100|10[2-6]|1000)[ ·×*]*([xwyz].*)|([xwyz].*?) ?[·×*] ?(100|10[2-6]|1000)")
_DRY = re.compile(r"(?i)y[ _,]?dry[ _]?(.+)")
_QUALITY = re.compile(
    r"(?i:(?:vapou?r[ _]|steam[ _])?(quality)|(dryness)(?:[ _]fraction)?|vapou?r[ _]frac(?:tion)?)"
    r"(?:[ ,]+[qx](?![^\W_]))?(?P<rest>(?![^\W_]).*)|(?:q|Q(?=[ _,(\[]*(?i:by|mol|mass|wt)))(?P<after>(?![^\W_]).*)"
)
_NAMING = re.compile(r"(?i)(component|compound|substance|fluid|cas|компонент)[ _#-]?(\d*)")


class Column(NamedTuple):
    """`quantity` is a key of SCALARS, a phase (x, y or z), NO_PHASE, "q", "q_mass", "salt", "component" or "cas"."""

    quantity: str
    unit: Unit | None = None  # None if none is named
    label: str = ""  # whose fraction: a name, a number from 1, or nothing
    basis: str = "mole"
    stated: bool = False  # whether the header of a fraction names its basis or scale
    dry: bool = False  # whether a feed is given as its gas without the water


def after_name(text: str, quantity: str) -> str | None:
    """Return the rest of a header that starts with a name of the quantity, as "Temperature T (K)" does twice."""
    names = SCALARS[quantity][1]
    match = re.fullmatch(rf"(?i)(?:{names})(?:[ ,]+(?:{names}))?(?![^\W_])(.*)", text)
    return match and _QUALIFIERS.sub("", match[1]).strip(" _,/:;()[]-")


def _scalar(text: str) -> Column | None:
    for quantity, (kind, _) in SCALARS.items():
        rest = after_name(text, quantity)
        if rest == "":
            return Column(quantity)
        if rest and (unit := find_unit(re.sub(r"(?i)^(?:gauge|изб\.?)[ _,()\[]+(.+)", r"\1 gauge", rest), kind)):
            return Column(quantity, unit)
    return None


def _unwrapped(label: str) -> str:
    label = label.strip(" _,;:/").rstrip("([ _,/")
    return label[1:-1].strip() if label[:1] in ("(", "[") and label[-1:] in (")", "]") else label


def _with_unit(phase: str, text: str, default_basis: str) -> Column:
    """Read a label that may end in a basis and a scale, as "methane (wt %)" does."""
    unit = _FRACTION_UNIT.search(text)
    first, basis, part = ((unit[key] or "").lower() for key in ("first", "basis", "part")) if unit else ("", "", "")
    if part.startswith("pp"):
        scale, basis = _PARTS[part[:3]], basis or {"v": "volume", "w": "mass"}.get(part[3:], "")
    else:
        scale = 0.01 if first or part.startswith(("%", "p")) else 1.0
    stated, basis = bool(basis or default_basis or scale != 1), basis or default_basis.lower() or "mole"
    basis = next((name for name, starts in _BASIS_STARTS.items() if basis.startswith(starts)), "mass")
    label = _unwrapped(text[: unit.start()] if unit else text)
    return Column(phase, Unit(scale), label, basis, stated)


def _phase(word: str) -> str:
    return {"v": "y", "g": "y", "f": "z"}.get(word[:1].lower(), "x")


def _fraction(text: str) -> Column | None:
    if factor := _FACTOR.fullmatch(text):  # "100 x1", or "10³ x2" once its superscript is undone
        column, digits = _fraction(factor[2] or factor[3]), factor[1] or factor[4]
        scale = 1 / int(digits) if digits.endswith("0") else 10.0 ** -int(digits[2])
        return column and column._replace(unit=Unit(scale), stated=True)
    match = _FRACTION.fullmatch(text)
    if match is None:
        return None
    phase_word, letter, basis_word, rest = (part or "" for part in match.groups())
    if rest[:1].isalpha() and not (letter.islower() and rest[0].isupper()):
        return None  # "year" and "zone" are words, but "xH2" is a fraction
    if phase_word and rest.count(")") > rest.count("("):
        rest = rest.removesuffix(")")
    if not letter and (word := PHASE_WORD.search(rest)):
        phase_word, rest = word[1], rest.replace(word[0], "").strip()
    phase = _phase(phase_word) if phase_word or not letter else _PHASES[letter.lower()]
    column = _with_unit(phase, rest, basis_word or ("mass" if letter.lower() == "w" else ""))
    if letter and _OTHER_UNIT.fullmatch(column.label):
        return None
    if basis_word and (symbol := _fraction(column.label)):  # "mass fraction x1"
        return column._replace(quantity=phase if phase_word else symbol.quantity, label=symbol.label)
    return column


def phase_and_name(text: str) -> Column | None:
    """Read a header such as "Liquid (heptane)", which is a fraction only if the rest of it names a component."""
    word = PHASE_WORD.search(text)
    return word and Column(_phase(word[1]), Unit(1.0), _unwrapped(text.replace(word[0], " ")))


def _named_fraction(text: str) -> Column | None:
    """Read a header without x, y or z, such as "heptane (mol%)" or "wt% heptane in the liquid"."""
    word = PHASE_WORD.search(text)
    rest = _unwrapped(text.replace(word[0], " ").strip() if word else text)
    leading = _LEADING_UNIT.fullmatch(rest)
    column = _with_unit(
        _phase(word[1]) if word else NO_PHASE, f"{_unwrapped(leading[2])} {leading[1]}" if leading else rest, ""
    )
    if leading and (symbol := _fraction(column.label)):  # "mol % x1"
        return column._replace(quantity=symbol.quantity, label=symbol.label)
    is_share = re.search(r"(?i)%|per ?cent|pct|pp[mb]|frac|дол|mol/mol|w/w|v/v", text)
    if not (column.stated and is_share and column.label):
        return None
    # A bare per cent may be of anything, so only a component's name makes it a fraction.
    has_basis = re.search(r"(?i)mol|mass|weight|wt|vol|w/w|v/v|мол|мас", text.replace(column.label, ""))
    return column._replace(stated=bool(has_basis), quantity=column.quantity if has_basis else NO_PHASE)


def _quality(text: str) -> Column | None:
    """Read "q_mass" or "vapour fraction (mol %)". Unless it says otherwise, only the word quality means by mass."""
    if (match := _QUALITY.fullmatch(text)) is None:
        return None
    rest = re.sub(r"(?i)\b(mol)es\b", r"\1", match["rest"] or match["after"] or "")
    rest = re.sub(r"(?i)(mol|kg)/\1", r"\1", rest)
    column = _with_unit("q", rest, "mass" if match[1] or match[2] else "mole")
    if column.label or column.basis == "volume" or re.search(r"(?i)(?<![a-z])(w|kg)[)\]]?$", text.replace("/kg", "/")):
        return None  # q (W) is a heat flow
    stated = bool(re.search(r"(?i)mol|mass|weight|wt|kg|w/w|m/m", rest))
    return column._replace(quantity="q_mass" if column.basis == "mass" else "q", stated=stated)


@functools.lru_cache(maxsize=1024)
def recognise(header: str) -> Column | None:
    """Return what a header names, or None if the column is the user's own."""
    text = tidy(_FOOTNOTE.sub("", header)).lstrip("# ")
    if len(text) > 100 or text == "sigma_error_N_m":  # the numerical error, in a frame of results
        return None
    if match := _NAMING.fullmatch(text):
        return Column("cas" if match[1].lower() == "cas" else "component", label=match[2])
    if (salt := salt_column(text)) and (salt.salt or not _scalar(text)):
        return Column("salt", Unit(1.0))
    if dry := _DRY.fullmatch(text):
        return _with_unit("z", dry[1], "")._replace(dry=True)
    return _scalar(text) or _quality(text) or _fraction(text) or _named_fraction(text)


def earlier_results(header: Sequence[str]) -> list[list[int]]:
    """Return the columns of numbers that each earlier batch added, starting with its tension."""
    plain, blocks = [re.sub("^(input_)+", "", name) for name in header], []
    for k in range(len(plain)):
        if plain[k : k + 2] == ["sigma_mN_m", "sigma_error_mN_m"]:
            states = itertools.takewhile(
                lambda j: re.match("(model_)?([Tpxyq]|density|sigma_low|sigma_high)_", plain[j]),
                range(k + 2, len(plain)),
            )
            blocks.append([k, k + 1, *states])
    return blocks


def recognise_all(header: Sequence[str], measured: bool) -> tuple[dict[int, Column], list[str]]:
    """Return a table's known columns by position, and notes. What an earlier batch added is not input.

    Only where tensions are `measured` and the table has no others are that batch's taken, as synthetic data.
    """
    blocks = earlier_results(header)
    added, latest = set(itertools.chain(*blocks)), blocks[-1][0] if blocks else None
    names = [re.sub("^(input_)+", "", name) for name in header] if blocks else header
    columns = {k: column for k, name in enumerate(names) if k not in added and (column := recognise(name))}
    temperatures = [k for k, column in columns.items() if column.quantity == "T"]
    for k in temperatures:
        if len(temperatures) > 1 and re.fullmatch(r"(?i)t[ _]r", tidy(names[k])):  # reduced, not Rankine
            del columns[k]
    if latest is None:
        return columns, []
    if measured and not any(column.quantity in ("sigma", "a2") for column in columns.values()):
        note = f"The column {header[latest]!r} holds an earlier batch's predictions, not measurements."
        return columns | {latest: Column("sigma", find_unit("mN/m", "tension"))}, [note]
    return columns, ["The columns that an earlier batch added are not read as input."]
