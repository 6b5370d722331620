"""Surface tensions from IUPAC ThermoML files, as in the NIST archive (doi:10.18434/mds2-2422)."""

import collections
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from ..errors import InputError
from ..files import PathLike
from ..parameters.component import Component
from ..solutions import warn
from ..studies.measurements import Measurements
from .compositions import complete
from .tables import first_bytes

MOST_MEGABYTES = 50
TENSIONS = ("Surface tension liquid-gas, N/m", "Interfacial tension, N/m")
SCALARS = {"Temperature, K": ("T", 1.0), "Pressure, kPa": ("p", 1e3)}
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
    queries = [
        digits and f"{digits[:-3]}-{digits[-3:-1]}-{digits[-1:]}",
        key and f"InChIKey={key}",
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
    """Return the standard uncertainty. An expanded one is divided by its coverage factor, or else by 2."""
    for path in ("CombinedUncertainty/nCombStdUncertValue", "PropUncertainty/nStdUncertValue"):
        if text := _text(value, path):
            return float(text)
    for kind, prefix in (("CombinedUncertainty", "nComb"), ("PropUncertainty", "n")):
        if text := _text(value, f"{kind}/{prefix}ExpandUncertValue"):
            return float(text) / float(_text(definition, f"{kind}/{prefix}CoverageFactor") or 2)
    return np.nan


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
    return state | {side: complete(values, components, True in bases[side])[0] for side, values in fractions.items()}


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
    for row in block.findall("NumValues"):
        varied = {
            variables[_text(item, "nVarNumber")]: float(_text(item, "nVarValue"))
            for item in row.findall("VariableValue")
        }
        for value in row.findall("PropertyValue"):
            if _text(value, "nPropNumber") == _text(definition, "nPropNumber"):
                measured = {
                    "sigma": float(_text(value, "nPropValue")),
                    "sigma_uncertainty": _uncertainty(value, definition),
                }
                yield _state(fixed | varied, keys, components) | measured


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
    systems: dict[tuple[Component, ...], list[dict[str, object]]] = collections.defaultdict(list)
    skipped = []
    for number, block in enumerate(root.findall("PureOrMixtureData"), 1):
        for definition in (item for item in block.findall("Property") if _text(item, ".//ePropName") in TENSIONS):
            try:
                keys = [_compound_key(item) for item in block.findall("Component")]
                components = [_component(compounds[key]) for key in keys]
                if points := list(_points(block, definition, keys, components)):
                    systems[tuple(components)] += points
            except (KeyError, ValueError) as error:
                cause = error if isinstance(error, InputError) else f"it is malformed at {error}"
                skipped.append(
                    f"{name}: the {len(block.findall('NumValues'))} points of data block {number} are not used: "
                    f"{cause}."
                )
    if not systems:
        raise InputError(skipped[0] if skipped else f"{name} reports no surface tension.")
    warn(skipped)
    found = []
    for system, points in systems.items():
        arrays: dict[str, Any] = {key: np.array([point[key] for point in points]) for key in points[0]}
        found.append(Measurements(system, source=_citation(root) or name, **arrays))
    return found
