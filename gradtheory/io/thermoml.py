"""Surface tensions from IUPAC ThermoML files, as in the NIST archive (doi:10.18434/mds2-2422)."""

import collections
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import NormalDist
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ..errors import InputError
from ..files import PathLike
from ..measurements import Measurements
from ..parameters.components.component import Component
from ..parameters.components.impure import MIXTURES
from ..results.solutions import warn
from .compositions import complete
from .tables import first_bytes

MOST_MEGABYTES = 50
TENSIONS = ("Surface tension liquid-gas, N/m", "Interfacial tension, N/m")
SCALARS = {"Temperature, K": ("T", 1.0), "Pressure, kPa": ("p", 1e3), "Vapor or sublimation pressure, kPa": ("p", 1e3)}
BASES = {"Mole fraction": False, "Mass fraction": True}


class Condition(NamedTuple):
    """A variable or constraint: its type, the compound it is of, and its phase."""

    kind: str
    compound: str
    phase: str


def _text(element: Element, path: str) -> str:
    return " ".join((element.findtext(path) or "").split())


def _compound_key(element: Element) -> str:
    """Return the number by which data refer to a compound. The schema has three kinds."""
    return next(
        (
            f"{path}={text}"
            for path in ("nCompIndex", "RegNum/nOrgNum", "RegNum/nCASRNum")
            if (text := _text(element, path))
        ),
        "",
    )


def _component(compound: Element) -> Component:
    """Look a compound up by its identifiers, the least ambiguous first, and check it against the file's formula."""
    from chemicals.elements import serialize_formula

    digits, names = (
        _text(compound, "RegNum/nCASRNum"),
        [" ".join((name.text or "").split()) for name in compound.findall("sCommonName")],
    )
    key, formula = _text(compound, "sStandardInChIKey"), _text(compound, "sFormulaMolec")
    if names and names[0].lower() in MIXTURES:
        raise InputError(f"{names[0]!r} is a mixture")
    queries = [
        digits and f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1:]}",
        key and f"InChIKey={key}",
        _text(compound, "sStandardInChI"),
        *names,
        _text(compound, "sIUPACName"),
    ]
    for query in filter(None, queries):
        try:
            found = Component.from_name(query)
        except InputError:
            continue
        if not formula or f", {serialize_formula(formula)}, " in found.source("identity"):
            return found.replace(name=names[0]) if names else found
    raise InputError(f"thermo does not know the compound {(names or [formula])[0]!r}")


def _condition(element: Element, name: str, phase: str) -> Condition:
    identity = element.find(f"{name}ID")
    if identity is None:
        raise InputError(f"a {name} has no {name}ID")
    return Condition(
        _text(identity, f"{name}Type/*"), _compound_key(identity), _text(element, f"{phase}PhaseID/e{phase}Phase")
    )


def _uncertainty(value: Element, definition: Element) -> float:
    """Return the standard uncertainty, the combined one if there is one. Without a word on its coverage, k is 2."""
    for kind, prefix in (("CombinedUncertainty", "nComb"), ("PropUncertainty", "n")):
        for given in value.findall(kind):
            number = f"{prefix}UncertAssessNum"
            stated = [item for item in definition.findall(kind) if _text(item, number) == _text(given, number)]
            standard, expanded, factor, level = (
                next(filter(None, (_text(item, prefix + tag) for item in (given, *stated))), "")
                for tag in ("StdUncertValue", "ExpandUncertValue", "CoverageFactor", "UncertLevOfConfid")
            )
            if standard:
                return float(standard)
            if expanded and level and not factor and float(level) != 95:
                return float(expanded) / NormalDist().inv_cdf(0.5 + float(level) / 200)
            if expanded:
                return float(expanded) / float(factor or 2)
    return np.nan


def _phase_notes(block: Element) -> list[str]:
    phases = [_text(item, "ePhase") for item in block.findall("PhaseID")]
    if solid := [phase for phase in phases if re.search("(?i)crystal|glass|solid|smectic|nematic|cholesteric", phase)]:
        raise InputError(f"its phase {solid[0]!r} is not a simple fluid")
    two_liquids = sum(phase.startswith(("Liquid", "Solution")) for phase in phases) > 1
    return (
        ["is between two liquids; check that the model's phases at its T and p are liquids too"] if two_liquids else []
    )


def _state(conditions: dict[Condition, float], keys: list[str], components: list[Component]) -> dict[str, object]:
    state: dict[str, object] = {"T": np.nan, "p": np.nan}
    fractions, bases = {phase: np.full((1, len(keys)), np.nan) for phase in "xy"}, collections.defaultdict(set)
    for (kind, compound, phase), value in conditions.items():
        if kind in SCALARS:
            state[SCALARS[kind][0]] = value * SCALARS[kind][1]
        elif kind in BASES and compound in keys and phase in ("", "Liquid", "Gas"):
            side = "y" if phase == "Gas" else "x"
            fractions[side][0, keys.index(compound)] = value
            bases[side].add(BASES[kind])
        elif not kind.startswith(("Wavelength", "Frequency")):
            raise InputError(f"the condition {kind!r}{f' in {phase}' if phase else ''} is not supported")
    if any(len(basis) > 1 for basis in bases.values()):
        raise InputError("mole and mass fractions are mixed")
    basis = {side: "mass" if True in bases[side] else "mole" for side in fractions}
    return state | {side: complete(values, components, basis[side])[0] for side, values in fractions.items()}


def _points(
    block: Element, definition: Element, keys: list[str], components: list[Component]
) -> Iterator[dict[str, object]]:
    if not _text(definition, "ePresentation").startswith("Direct value"):
        raise InputError(f"its values are given as {_text(definition, 'ePresentation')!r}")
    if block.find(".//Solvent") is not None:
        raise InputError("its composition is given on a solvent basis")
    fixed = {
        _condition(item, "Constraint", "Constraint"): float(_text(item, "nConstraintValue"))
        for item in block.findall("Constraint")
    }
    variables = {_text(item, "nVarNumber"): _condition(item, "Variable", "Var") for item in block.findall("Variable")}
    # The state may be among the results, as the pressure is where the liquid's composition was set.
    siblings = {
        _text(item, "nPropNumber"): Condition(kind, _compound_key(identity), _text(item, "PropPhaseID/ePropPhase"))
        for item in block.findall("Property")
        for identity in item.findall("Property-MethodID")
        if (kind := _text(item, ".//ePropName")) in SCALARS | BASES
        and _text(item, "ePresentation").startswith("Direct value")
    }
    for row in block.findall("NumValues"):
        varied = {
            variables[_text(item, "nVarNumber")]: float(_text(item, "nVarValue"))
            for item in row.findall("VariableValue")
        }
        values = {_text(item, "nPropNumber"): item for item in row.findall("PropertyValue")}
        numbers = {number: float(text) for number, item in values.items() if (text := _text(item, "nPropValue"))}
        found = {condition: numbers[number] for number, condition in siblings.items() if number in numbers}
        if (own := _text(definition, "nPropNumber")) in values:
            # A point that gives only a limit stays in the data set, with no measured value.
            measured = {"sigma": numbers.get(own, np.nan), "sigma_uncertainty": _uncertainty(values[own], definition)}
            yield _state(found | fixed | varied, keys, components) | measured


def _citation(root: Element) -> str:
    authors = [" ".join((author.text or "").split("[")[0].split()) for author in root.findall("Citation/sAuthor")]
    title, journal, volume, year, pages, doi = (
        _text(root, f"Citation/{tag}") for tag in ("sTitle", "sPubName", "sVol", "yrPubYr", "sPage", "sDOI")
    )
    place = " ".join(filter(None, [journal, volume, year and f"({year})", pages]))
    return ", ".join(filter(None, ["; ".join(authors), title, place, doi and f"doi:{doi}"]))


def _parse(path: Path) -> Element:
    first_bytes(path)
    if (megabytes := path.stat().st_size / 1e6) > MOST_MEGABYTES:
        raise InputError(f"{path.name} has {megabytes:.0f} MB, and the limit for XML is {MOST_MEGABYTES} MB. Split it.")
    try:
        root: Element = ElementTree.parse(path, forbid_dtd=True).getroot()
    except DefusedXmlException:
        raise InputError(
            f"{path.name} has a DOCTYPE, entities or external references, which are refused. ThermoML needs none."
        ) from None
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(f"{path.name} is not well-formed XML: {error}.") from None
    for element in root.iter():
        if element.tag.startswith("{http://www.w3.org/2001/XInclude}"):
            raise InputError(f"{path.name} includes an external reference, which is refused.")
        element.tag = element.tag.rpartition("}")[2]
    if root.tag != "DataReport":
        raise InputError(f"{path.name} is not ThermoML: its root is {root.tag!r}, not 'DataReport'.")
    return root


def read_thermoml(path: PathLike) -> list[Measurements]:
    """Return one data set for each system whose tension the file reports. A block that is unusable gets a warning."""
    root, name = _parse(Path(path)), Path(path).name
    compounds = {_compound_key(compound): compound for compound in root.findall("Compound")}
    compounds |= {f"RegNum/nOrgNum={_text(item, 'RegNum/nOrgNum')}": item for item in compounds.values()}
    systems: dict[frozenset[str], tuple[list[str], list[Component], list[dict[str, object]]]] = {}
    skipped, notes = [], []
    for number, block in enumerate(root.findall("PureOrMixtureData"), 1):
        for definition in (item for item in block.findall("Property") if _text(item, ".//ePropName") in TENSIONS):
            try:
                keys = [_compound_key(item) for item in block.findall("Component")]
                # Blocks of the same compounds form one data set, in the order of the first.
                system = systems.get(frozenset(keys)) or (keys, [_component(compounds[key]) for key in keys], [])
                remarks, points = _phase_notes(block), list(_points(block, definition, *system[:2]))
                if limits := len(block.findall(".//PropLimit")):
                    remarks.append(f"has {limits} values that are only limits, and are not compared")
                notes += [f"{name}: data block {number} {remark}." for remark in remarks]
                if points:
                    systems.setdefault(frozenset(keys), system)[2].extend(points)
            except (KeyError, ValueError) as error:
                cause = error if isinstance(error, InputError) else f"it is malformed at {error}"
                skipped.append(
                    f"{name}: the {len(block.findall('NumValues'))} points of data block {number} are not used: "
                    f"{cause}."
                )
    if not systems:
        raise InputError(skipped[0] if skipped else f"{name} reports no surface tension.")
    warn(skipped + notes)
    found = []
    for _, components, points in systems.values():
        arrays: dict[str, Any] = {key: np.array([point[key] for point in points]) for key in points[0]}
        found.append(Measurements(tuple(components), source=_citation(root) or name, **arrays))
    return found
