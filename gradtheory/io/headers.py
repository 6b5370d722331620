"""What a column's header says that it holds."""

import functools
import itertools
import re
from collections.abc import Sequence
from typing import NamedTuple

from .units import Unit, find_unit, tidy

#: Each quantity's kind of unit, and the names that it goes by. Cyrillic look-alikes of T and p are among them.
SCALARS = {
    "T": ("temperature", r"temperature|temperatur|température|температура|temp\.?|t|т"),
    "p": ("pressure", r"pressure|pression|druck|давление|press\.?|p|р"),
    "sigma_uncertainty": ("tension", r"u ?\( ?(?:sigma|σ|gamma|γ) ?\)|u_(?:sigma|σ)|sigma_uncertainty"),
    "sigma": ("tension", r"(?:surface|interfacial)[ _]tension|поверхностное натяжение|tension|sigma|gamma|ift|σ|γ"),
    "a2": ("area", r"capillary[ _]constant|капиллярная постоянная|[aа] ?2"),
    "liquid_density": ("density", r"liquid[ _]density|(?:rho|ρ|density)[ _]?(?:liquid|liq|l|dense)"),
}
_QUALIFIERS = re.compile(r"(?i)(?<![^\W_])(?:exp|experimental|meas|measured|abs|absolute|абс|in)\.?(?![^\W_])")
_PHASES = {"x": "x", "х": "x", "w": "x", "y": "y", "у": "y", "z": "z"}
_FRACTION = re.compile(
    r"(?i)(?:([xхwyуz])|(liquid|vapou?r|feed)?[ _]?(mole?|molar|mass|weight)[ _]frac(?:tion)?(?: of)?)(.*)"
)
_FRACTION_UNIT = re.compile(
    r"(?i)(?:^|(?<=[\s_,;/(\[])|(?=%))(?P<first>%)?[ _]?"
    r"(?P<basis>mole?|molar|моль|мольн|мол|mass|weight|wt|w|масс|мас|kg|vol|об)?\.?[ _-]?"
    r"(?P<part>%|percent|pct|ppm|frac|fraction|дол[иья]?\.?|/mol|/kg|-)?[)\]]?$"
)
_NAMING = re.compile(r"(?i)(component|compound|substance|fluid|cas|компонент)[ _#-]?(\d*)")


class Column(NamedTuple):
    """`quantity` is a key of SCALARS, a phase (x, y or z), "component" or "cas". `unit` is None if none is named."""

    quantity: str
    unit: Unit | None = None
    label: str = ""  # whose fraction: a name, a number from 1, or nothing
    basis: str = "mole"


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


def _fraction(text: str) -> Column | None:
    match = _FRACTION.fullmatch(text)
    if match is None:
        return None
    letter, phase_word, basis_word, rest = (part or "" for part in match.groups())
    if rest[:1].isalpha() and not (letter.islower() and rest[0].isupper()):
        return None  # "year" and "zone" are words, but "xH2" is a fraction
    unit = _FRACTION_UNIT.search(rest)
    first, basis, part = (unit[key] or "" for key in ("first", "basis", "part")) if unit else ("", "", "")
    basis = (basis or basis_word or ("mass" if letter.lower() == "w" else "mole")).lower()
    basis = "mole" if basis.startswith(("mol", "мол")) else "volume" if basis in ("vol", "об") else "mass"
    scale = {"%": 0.01, "percent": 0.01, "pct": 0.01, "ppm": 1e-6}.get(first or part.lower(), 1.0)
    phase = _PHASES[letter.lower()] if letter else {"v": "y", "f": "z"}.get(phase_word[:1].lower(), "x")
    return Column(phase, Unit(scale), _unwrapped(rest[: unit.start()] if unit else rest), basis)


@functools.lru_cache(maxsize=1024)
def recognise(header: str) -> Column | None:
    """Return what a header names, or None if the column is the user's own."""
    text = tidy(header).lstrip("# ")
    if len(text) > 100:
        return None
    if match := _NAMING.fullmatch(text):
        return Column("cas" if match[1].lower() == "cas" else "component", label=match[2])
    return _scalar(text) or _fraction(text)


def recognise_all(header: Sequence[str], measured: bool) -> tuple[dict[int, Column], list[str]]:
    """Return a table's known columns by position, and notes. What an earlier batch added is not input.

    Only where tensions are `measured` and the table has no others are that batch's taken, as synthetic data.
    """
    plain, added, latest = [re.sub("^(input_)+", "", name) for name in header], set[int](), None
    for k in range(len(plain)):
        if plain[k : k + 2] == ["sigma_mN_m", "sigma_error_mN_m"]:
            states = itertools.takewhile(
                lambda j: re.match("(model_)?([Tpxy]|density)_", plain[j]), range(k + 2, len(plain))
            )
            added, latest = added | {k, *states}, k
    names = header if latest is None else plain
    columns = {k: column for k, name in enumerate(names) if k not in added and (column := recognise(name))}
    if latest is None:
        return columns, []
    if measured and not any(column.quantity in ("sigma", "a2") for column in columns.values()):
        note = f"The column {header[latest]!r} holds an earlier batch's predictions, not measurements."
        return columns | {latest: Column("sigma", find_unit("mN/m", "tension"))}, [note]
    return columns, ["The columns that an earlier batch added are not read as input."]


def header_score(cells: Sequence[str]) -> int:
    """Return how much a row looks like a table's header. It is 0 unless the row names T or p."""
    columns = [column for column in map(recognise, cells) if column]
    if not any(column.quantity in ("T", "p") for column in columns):
        return 0
    return sum(3 if column.quantity in SCALARS and column.unit else 1 for column in columns)


def find_header(rows: Sequence[Sequence[str]]) -> tuple[int, int, list[str]]:
    """Return the best header's score, the number of rows up to its end, and its cells. Units may have their own row."""
    best: tuple[int, int, list[str]] = (0, 0, [])
    for k, row in enumerate(rows):
        candidates = [(k + 1, [cell.strip() for cell in row])]
        if k + 1 < len(rows) and not any(re.match(r"\s*[-+]?[.,]?\d", cell) for cell in rows[k + 1]):
            units = [cell.strip(" ()[]") for cell in rows[k + 1]] + [""] * len(row)
            candidates.append(
                (
                    k + 2,
                    [
                        f"{name.strip()} ({unit})" if unit else name.strip()
                        for name, unit in zip(row, units, strict=False)
                    ],
                )
            )
        for end, cells in candidates:
            if (score := header_score(cells)) > best[0]:
                best = (score, end, cells)
    return best
