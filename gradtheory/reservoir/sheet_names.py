"""What a laboratory means by a row's name: a compound, a group for which one compound stands in, or a cut."""

import contextlib
import math
import re
from typing import NamedTuple

from ..errors import InputError
from ..parameters.components import names, shipped
from ..parameters.components.component import Component

Carbons = tuple[int, int | None]  # the first and the last carbon number; a plus fraction has no last

_TEENS = ("tri", "tetra", "penta", "hexa", "hepta", "octa", "nona")
_STEMS = (
    *("meth", "eth", "prop", "but", "pent", "hex", "hept", "oct", "non", "dec", "undec", "dodec"),
    *(*(f"{part}dec" for part in _TEENS), "eicos", "heneicos"),
    *(*(f"{part}cos" for part in ("do", *_TEENS)), "triacont", "hentriacont"),
    *(f"{part}triacont" for part in ("do", *_TEENS)),
)
ALKANES = {carbons: f"{stem}ane" for carbons, stem in enumerate(_STEMS, 1)}
_CARBONS = {name: carbons for carbons, name in ALKANES.items()}
_PLUS = r"\+|-?plus|(?:and|&) (?:heavier|higher|above)"
_CUT = re.compile(rf"c ?(\d+)(?:'?s)?(?: ?(?:-|–|to) ?c?(\d+))? ?({_PLUS}|p)?(?: fraction)?\*?")

_AND = r" ?(?:[,/+&]|and) ?"
_RING = r"(?:[omp]|ortho|meta|para)-?"
#: The stand-in of each group. A branched alkane's is the commonest isomer in petroleum, with a methyl at carbon 2.
_GROUPS = {
    rf"(?:{_RING}(?:xylenes?)?(?:{_AND}|-)?){{2,3}} ?xylenes?|xylenes?|dimethylbenzenes?|c8 aromatics": "m-xylene",
    r"c2-benzenes?|ethyl ?benzene ?[/+&] ?xylenes?": "m-xylene",
    r"tri-?methyl ?benzenes?|c3-benzenes?|c9 aromatics": "1,2,4-trimethylbenzene",
    rf"(?:oxygen|o2){_AND}(?:argon|ar)|(?:argon|ar){_AND}(?:oxygen|o2)": "oxygen",
    rf"(?:nitrogen|n2){_AND}(?:oxygen|o2|argon|ar|air)|(?:oxygen|o2){_AND}(?:nitrogen|n2)": "nitrogen",
    rf"butanes|(?:i(?:so)?-?{_AND}n|n-?{_AND}i(?:so)?)-butanes?": "n-butane",
    rf"pentanes|(?:i(?:so)?-?{_AND}n|n-?{_AND}i(?:so)?)-pentanes?": "n-pentane",
    r"butenes|butylenes?|c4=|c4 olefins": "1-butene",
    r"pentenes|amylenes|c5=|c5 olefins": "1-pentene",
    r"hexenes|c6=|c6 olefins": "1-hexene",
    r"methylpentanes": "2-methylpentane",
    r"dimethylbutanes": "2,3-dimethylbutane",
    r"methylhexanes": "2-methylhexane",
}
_BRANCHED = re.compile(r"(?:other|branched|iso|i)[- ]?(?:([a-z]+ane)s|c(\d+)'?s?)|(?:([a-z]+ane)|c(\d+)) isomers")
_ALL_OF = re.compile(r"^(?:total|mixed|sum of|all)[- ]|[- ](?:total|mixed|isomers|mixed isomers|all isomers)$")
#: Laboratories' short forms, in the order in which they are spelled out.
_SHORT_FORMS = {
    r"^(?:normal|norm|nor)\b[-. ]*": "n-",
    r"^(o)rtho[- ]*(?=xyl|cres)|^(m)eta[- ]*(?=xyl|cres)|^(p)ara[- ]*(?=xyl|cres)": r"\1\2\3-",
    r"^(\d)[-.](\d)[- ](?=di)": r"\1,\2-",
    r"^(\d)[-.](\d)[-.](\d)[- ](?=t)": r"\1,\2,\3-",
    r"^(\d(?:,\d)*) ": r"\1-",
    r"-tmb$": "-trimethylbenzene",
    r"^m-?c(?:yclo|y)?-?(?=c\d|pent|hex)": "methylcyclo",
    r"^(?:cyclo|cy)[- ]*(?=c\d|[a-z]+[ae]ne$)": "cyclo",
    r"(?<=yl)[- ]+(?=[a-z]{3})": "",
    r"^(cis|trans|c|t)[- ]?(\d)[- ]": r"\1-\2-",
    r"^(cis|trans|c|t)[- ]([a-z]+ene)[- ](\d)$": r"\1-\3-\2",
    r"^([a-z]+ene)[- ](\d(?:,\d)?)$": r"\2-\1",
    r"^c2=$": "ethylene",
    r"^c3=$": "propylene",
    r"^(?:moisture|water vapou?r|h2o)(?: content)?$|^water content$": "water",
}
_PREFIX = (
    r"iso|i|n|normal|nor|neo|cyclo|ortho|meta|para|[omp]|cis|trans|[ct](?=-)|sec|tert|\d(?:,\d)*"
    r"|(?:di|tri|tetra)?(?:methyl|ethyl)|other|branched|total|mixed"
)
_QUALIFIER = re.compile(rf"(?:{_PREFIX})(?:(?:[-,/+& ]|and)+(?:{_PREFIX})){{0,4}}-?|(?:mixed |all )?isomers")
_FORMULA = re.compile(r"C\d*H\d+(?:[A-Z][a-z]?\d*)*\+?")
_LOOK_ALIKES = str.maketrans("СНО", "CHO")  # Cyrillic letters in a formula
_CLASS = re.compile(r"(?i)(?:hydrocarbon|alkane|paraffin|cut|fraction|scn|pure|defined|library)s?")
_FOOTNOTE = re.compile(r" ?[*†‡]+$")
_SEPARATOR = re.compile(
    r"[()\[\];]|(?<=[a-zA-Z]{3}),|, | [-–/] |(?<=[a-z]ne)-"
    r"|(?:(?<=\w\d)|(?<=\w\+)) (?!(?i:plus|and |& ))"  # after a symbol
    r"| (?=(?:[in]-?)?C\d|(?:CO2?|H2[OS]?|[NO]2|CH4)$)"  # before one
)
_PICKS_AN_ISOMER = re.compile(r"(?i)n[- ]?c\d|n[- ]|nor|i|neo|cy|m?ethyl|\d|[ompct]-|cis|trans|.*(?:benz|tolu)ene")


class Meaning(NamedTuple):
    name: str  # as it was typed
    compound: Component | None = None
    carbons: Carbons | None = None
    stand_in: str = ""  # the compound's own name, if the row is a group
    unread: tuple[str, ...] = ()  # words of the name that are not understood


def carbon_numbers(name: str) -> Carbons | None:
    """Return those of C7, C10-C12 or Hexanes; or of C7+ or Heptanes plus."""
    plain = re.sub(r"^n-?(?=.*(?:\+|plus)$)(?!onane)", "", name.lower().replace("с", "c"))
    if word := re.match(rf"([a-z]+ane)(s|(?= ?(?:{_PLUS})))", plain):
        plain = f"c{_CARBONS.get(word[1], '?')}{plain[word.end() :]}"
    if not (match := _CUT.fullmatch(plain)):
        return None
    return int(match[1]), None if match[3] else int(match[2] or match[1])


def _cut_of(name: str) -> Carbons | None:
    """C1 to C5 are compounds."""
    carbons = carbon_numbers(_ALL_OF.sub("", name.lower()))
    return None if carbons and carbons[0] == carbons[1] and carbons[0] < 6 else carbons


def _stand_in(text: str) -> str | None:
    for plain in (text.lower(), _ALL_OF.sub("", text.lower())):
        match = _BRANCHED.fullmatch(plain)
        carbons = match and (_CARBONS.get(match[1] or match[3]) or int(match[2] or match[4] or 0))
        if carbons and 4 <= carbons <= 10 and not re.fullmatch(r"i(?:so)?[- ]?c[456]", plain):
            return f"2-methyl{ALKANES[carbons - 1]}"
        if found := next((name for group, name in _GROUPS.items() if re.fullmatch(group, plain)), None):
            return found
    return None


def _spelled_out(text: str) -> str:
    plain = text.lower()
    for short, full in _SHORT_FORMS.items():
        plain = re.sub(short, full, plain)
    if plain == text.lower():
        return text  # whose letter case tells CO from Co
    return re.sub(r"(?<=cyclo)c(\d+)$", lambda match: ALKANES.get(int(match[1]), match[0]), plain)


def _whole(text: str) -> Meaning:
    """Return the meaning of one name, without taking it apart."""
    plain = _FOOTNOTE.sub("", text)
    if not re.search(r"[А-ЯЁа-яё]", latin := plain.replace("изо-", "i-").replace("н-", "n-").translate(_LOOK_ALIKES)):
        plain = latin
    if stand_in := _stand_in(plain):
        return Meaning(text, Component.from_name(stand_in), stand_in=stand_in)
    if carbons := _cut_of(plain):
        return Meaning(text, carbons=carbons)
    if re.fullmatch(r"(?i)bal(?:ance)?|iso|rest", plain):  # which the tables list as names of drugs
        raise InputError(f"{text!r} names no component.")
    if (spelled := _spelled_out(plain)) != plain:
        with contextlib.suppress(InputError):
            return Meaning(text, Component.from_name(spelled))
    return Meaning(text, Component.from_name(plain))


def _is_loose(meaning: Meaning) -> bool:
    return meaning.compound is not None and names.LOOSE in meaning.compound.sources


def _is_open(meaning: Meaning) -> bool:
    """Whether a name such as "Butane" or "C4" leaves room for a word that picks an isomer."""
    if meaning.compound is None or meaning.stand_in:
        return False
    atoms = len(re.findall(r"[A-Zc]", (meaning.compound.smiles or "").replace("H", "")))
    has_isomers = atoms > 3 and meaning.compound.family in ("hydrocarbon", "polar")
    return has_isomers and not _PICKS_AN_ISOMER.match(meaning.name)


def _identity(meaning: Meaning) -> tuple[str | None, Carbons | None, str]:
    return meaning.compound.cas if meaning.compound else None, meaning.carbons, meaning.stand_in


def _is_qualifier(part: str) -> bool:
    return _QUALIFIER.fullmatch(part.lower()) is not None


def _qualified(base: str, qualifiers: list[str]) -> Meaning:
    """Put the qualifiers in front, where they belong: "Butene, 2-, cis" is cis-2-butene."""
    if match := re.fullmatch(r"(?i)c(\d+)", base):
        base = ALKANES.get(int(match[1]), base)
    words = [word.rstrip("-") for word in qualifiers if not base.lower().startswith(word.lower().rstrip("-") + "-")]
    words.sort(key=lambda word: not word.lower().startswith(("cis", "trans")))
    if words and words[-1].lower().endswith("isomers"):
        return _whole(f"{base} isomers")
    if [word.lower() for word in words] in (["n"], ["normal"]) and base.lower() in ("methane", "ethane"):
        return _whole(base)
    return _whole("-".join([*words, base]))


def _agreed(name: str, meanings: list[Meaning]) -> Meaning:
    """Return the most specific of what a row's symbol and name say, if they do not contradict each other."""
    firm = [meaning for meaning in meanings if not _is_loose(meaning)] or meanings
    cuts = [meaning for meaning in firm if meaning.carbons]
    compounds = [(meaning, meaning.compound) for meaning in firm if meaning.compound]
    if wide := [cut for cut in cuts if cut.carbons and cut.carbons[0] != cut.carbons[1]]:
        return wide[0]
    if cuts and all(_is_open(meaning) for meaning, _ in compounds):
        return cuts[0]  # "C7, Heptane" is the cut; "C7, Toluene" is not
    best, chosen = min(compounds, key=lambda pair: (_is_open(pair[0]), not pair[0].stand_in))
    for other, compound in compounds:
        is_isomer = math.isclose(chosen.molar_mass, compound.molar_mass, rel_tol=0.04)
        is_covered = best.stand_in or (_is_open(other) and is_isomer and not _is_open(best))
        if compound.cas != chosen.cas and not is_covered:
            raise InputError(f"{name!r} names both {best.name} and {other.name}. Give each a row of its own.")
    return best


def _parts(cell: str) -> list[str]:
    """Take "Methane (C1)" or "Butane, iso" apart, but not "2,2-Dimethylbutane" or "1,3 Butadiene"."""
    if carbon_numbers(cell) or _stand_in(cell) or _is_qualifier(cell):
        return [cell]
    parts = [part.strip(" ,") for part in _SEPARATOR.split(cell) if part.strip(" ,")]
    if len(parts) > 1 and re.fullmatch(r"\d(?:[-.]\d)+", parts[0]):
        return [cell]
    if len(parts) == 1 and (match := re.fullmatch(r"(.+[ae]ne)s? (.+)", cell)) and _is_qualifier(match[2]):
        return [cell[: match.start(2) - 1], match[2]]
    return parts


def _of_cell(cell: str, qualifiers: list[str]) -> Meaning:
    parts = _parts(cell)
    own = [part for part in parts if _is_qualifier(part)]
    # A footnote such as "(1)" is no locant unless the name has a use for one.
    marks = [part for part in own if part.isdigit() and not re.search(r"(?i)[ey]ne\b|ol\b|one\b", cell)]
    qualifiers = [part for part in (*qualifiers, *own) if part not in marks]
    meanings, unread, errors = [], [], []
    for part in (part for part in parts if part not in own):
        try:
            meanings.append((_qualified(part, qualifiers) if qualifiers else _whole(part), part))
        except InputError as error:
            errors.append(error)
            # A formula, or a symbol that has the qualifier in it already, adds nothing.
            if not _FORMULA.fullmatch(part) and not (qualifiers and re.fullmatch(r"(?i)[a-z-]+C\d+(?:H\d+)?", part)):
                unread.append(part)
    if len(parts) > 1 and (unread or not meanings):
        with contextlib.suppress(InputError):
            return _whole(cell)  # such as (E)-2-pentene
    if not meanings:
        raise errors[0] if len(parts) == 1 and errors and not qualifiers else _unknown(cell, qualifiers)
    best = _agreed(cell, [meaning for meaning, _ in meanings])
    unread += [part for meaning, part in meanings if _is_loose(meaning) and _identity(meaning) != _identity(best)]
    if unread and _is_open(best):
        raise InputError(
            f"In {cell!r}, {unread[0]!r} is not understood, and may name an isomer. Write the compound's own name, "
            "such as n-butane or isobutane, or its CAS number."
        )
    return best._replace(unread=tuple(unread))


def _unknown(cell: str, qualifiers: list[str]) -> InputError:
    name = ", ".join([cell, *(word for word in qualifiers if word not in cell)])
    return InputError(f"Unknown component {name!r}. Write the compound's own name or its CAS number.")


def meaning_of(cells: list[str]) -> Meaning:
    """Return what the cells of a row, such as a symbol and a name, stand for together."""
    qualifiers = [cell for cell in cells if _is_qualifier(cell) and len(cells) > 1]
    found: dict[str, Meaning] = {}
    errors: dict[str, InputError] = {}
    for cell in (cell for cell in cells if cell not in qualifiers):
        try:
            found[cell] = _of_cell(cell, qualifiers)
        except InputError as error:
            errors[cell] = error
    if not found:
        telling = [error for cell, error in errors.items() if not _FORMULA.fullmatch(cell)] or [*errors.values()]
        raise telling[0] if telling else _unknown(", ".join(cells), [])
    best = _agreed(", ".join(cells), list(found.values()))
    typed = next(cell for cell, meaning in found.items() if _identity(meaning) == _identity(best))
    unread = [word for meaning in found.values() for word in meaning.unread]
    if _is_open(best) or (best.carbons and best.carbons[0] == best.carbons[1]):
        unread += [cell for cell in errors if not _FORMULA.fullmatch(cell) and not _CLASS.fullmatch(cell)]
    name = ", ".join([typed, *qualifiers])
    compound = best.compound and best.compound.replace(name=name)
    return best._replace(name=name, compound=compound, unread=tuple(unread))


def is_component(cells: list[str]) -> bool:
    with contextlib.suppress(InputError):
        return not _is_loose(meaning_of(cells))
    return False


def span_of(cells: list[str]) -> Carbons | None:
    """Return the carbon numbers of a row that may be a cut, without looking any compound up."""
    return next(filter(None, (_cut_of(part) for cell in cells for part in _parts(cell))), None)


def compounds_in(text: str) -> set[str]:
    """Return the CAS numbers of the common compounds that a remark mentions."""
    words, found = re.findall(r"[^\W_][\w-]*", text), set()
    while words:
        for count in (2, 1):
            phrase = " ".join(words[:count])
            with contextlib.suppress(InputError):
                plain = _stand_in(phrase) or _spelled_out(phrase)
                if (match := names.listed(plain) or shipped.shipped_match(plain)) and not phrase.isdigit():
                    found.add(match[0])
                    break
        del words[:count]
    return found
