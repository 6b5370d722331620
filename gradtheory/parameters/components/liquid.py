"""A pure liquid's tension and volume from `thermo`, where its correlations are sound, or else an estimate."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...kernels.layout import R
from ..basis import Origin
from ..curve import Array, Curve
from .fields import NAME, Fields, usable_Zc

# thermo ranks estimates right after these, and extrapolates any of them without a word.
MEASURED_TENSION = (
    "IAPWS_SIGMA",
    "REFPROP_FIT",
    "Fit 2023",
    "REFPROP",
    "SOMAYAJULU2",
    "SOMAYAJULU",
    "VDI_PPDS",
    "VDI_TABULAR",
    "JASPER",
)
MEASURED_VOLUME = ("HEOS_FIT", "DIPPR_PERRY_8E", "VDI_PPDS", "VDI_TABULAR", "Fit 2023", "CRC_INORG_L")
ROOM_TEMPERATURE = 293.15
REFERENCE_TENSION = ("IAPWS", "REFPROP", "SOMAYAJULU")
SUSPECT = {"hydrocarbon": 0.2}  # from the estimate; 0.25 for other families, whose estimates are rougher
OUTLIER = 0.08  # a correlation this far from the median of all that is known is passed over
NARROW = 0.02  # of Tc; measurements over a shorter range give a value, but no slope
MARGIN = 0.03  # of Tc; how far past such measurements a scaled estimate counts as known


class Tension(NamedTuple):
    curve: Curve | None
    source: str
    origin: Origin


class Stretch(NamedTuple):
    """One of thermo's correlations, over the temperatures where it is used."""

    method: str
    low: float
    high: float
    scale: float = 1.0


def tabulated(function: Callable[[Array], Array], breaks: Sequence[float]) -> Curve:
    return Curve.fit(function, breaks, rtol=1e-9)


def _stretches(correlations: Any, methods: tuple[str, ...], Tc: float, top: float) -> list[Stretch]:
    limits = {method: correlations.T_limits[method] for method in methods if method in correlations.all_methods}
    stretches = [
        Stretch(method, max(low, 0.2 * Tc) if low > 1 else 0.35 * Tc, min(high, top * Tc))
        for method, (low, high) in limits.items()
    ]
    return [stretch for stretch in stretches if stretch.low <= stretch.high]


def _wide(stretches: list[Stretch], Tc: float) -> list[Stretch]:
    return [stretch for stretch in stretches if stretch.low < stretch.high - NARROW * Tc]


def _tabulate(correlations: Any, stretches: list[Stretch]) -> tuple[Curve | None, str]:
    """Join stretches that follow one another into a curve, and name them."""
    if not stretches:
        return None, ""

    def value(T: float) -> float:
        stretch = next(stretch for stretch in stretches if T <= stretch.high)
        return float(stretch.scale * correlations.calculate(T, stretch.method))

    breaks = [stretches[0].low, *(stretch.high for stretch in stretches)]
    curve = tabulated(lambda points: np.array([value(T) for T in points.tolist()]), breaks)
    return curve, "thermo " + ", then ".join(
        f"{method} from {low:.0f} to {high:.0f} K" for method, low, high, _ in stretches
    )


def _sound_part(correlations: Any, stretch: Stretch, Tc: float) -> Stretch:
    """Keep the part where a tension falls like a power of Tc - T. Some run wild in their stated range, as propane's."""
    T = np.linspace(stretch.low, stretch.high, 400)
    with np.errstate(all="ignore"):
        ln_sigma = np.log([correlations.calculate(value, stretch.method) for value in T.tolist()])
        exponent = np.diff(ln_sigma) / np.diff(np.log(Tc - T))
    wild = np.flatnonzero(~((exponent > np.where(T[1:] > 0.8 * Tc, 0.3, 0.0)) & (exponent < 2.5)))
    if not len(wild):
        return stretch
    # A margin is left before the wild part, unless that lies so near Tc that every correlation bends.
    margin = T[max(wild[0] - 8, 0)]
    return stretch._replace(high=float(max(margin, 0.98 * Tc) if T[wild[0]] > 0.985 * Tc else margin))


def _borne_out(correlations: Any, stretch: Stretch, others: list[Stretch], Tc: float) -> bool:
    """Tell whether a tension is near the median of all that are known. Ethylcyclohexane has one that is 13 % high."""
    T = min(max(0.55 * Tc, stretch.low), stretch.high)
    known = [correlations.calculate(T, other.method) for other in others if other.low <= T <= other.high]
    return len(known) < 3 or bool(abs(correlations.calculate(T, stretch.method) / np.median(known) - 1) < OUTLIER)


def _jasper_range(cas: str) -> tuple[float, float]:
    """Return where Jasper's line was measured. Where his table has no limit, thermo runs it down to sigma = 0."""
    from chemicals.interface import sigma_data_Jasper_Lange as table

    low, high = table.Tmin[cas], table.Tmax[cas]
    low = np.fmin(ROOM_TEMPERATURE - 10, high - 30) if np.isnan(low) else low
    return float(low), float(high if high > low else max(low, ROOM_TEMPERATURE) + 20)


def tension_tables(cas: str, Tc: float) -> tuple[Any, list[Stretch]]:
    """Return thermo's correlations, and the range of each that rests on measurements; the best comes first."""
    from thermo import SurfaceTension

    correlations = SurfaceTension(CASRN=cas, Tc=Tc)
    if "JASPER" in correlations.T_limits:
        correlations.T_limits["JASPER"] = _jasper_range(cas)
    return correlations, _stretches(correlations, MEASURED_TENSION, Tc, 0.99)


def _parting(correlations: Any, stretch: Stretch, other: Stretch) -> float | None:
    """Return where a table starts to leave another, if it ends far from it. Sulfur dioxide's best one ends 30 % low."""
    T = np.linspace(max(stretch.low, other.low), stretch.high, 50).tolist()
    ratio = np.array(
        [correlations.calculate(at, stretch.method) / correlations.calculate(at, other.method) for at in T]
    )
    drift = np.abs(ratio / np.median(ratio) - 1)
    return T[np.flatnonzero(drift < 0.01)[-1]] if drift[-1] > 0.25 and drift.min() < 0.01 else None


def measured_tension(cas: str, Tc: float) -> Tension:
    """Return the best measured correlation, carried on at either end by the shape of one that reaches further."""
    correlations, stretches = tension_tables(cas, Tc)
    sound = [_sound_part(correlations, stretch, Tc) for stretch in _wide(stretches, Tc)]
    ranked = [stretch for stretch in _wide(sound, Tc) if _borne_out(correlations, stretch, sound, Tc)]
    chain = ranked[:1]

    def joined(end: Stretch, other: Stretch, T: float) -> Stretch:
        return other._replace(
            scale=end.scale * correlations.calculate(T, end.method) / correlations.calculate(T, other.method)
        )

    for other in ranked[1:]:
        if other.low < chain[-1].high < min(other.high - 0.005 * Tc, 0.98 * Tc):
            if chain[-1].high < 0.95 * Tc and (end := _parting(correlations, chain[-1], other)):
                chain[-1] = chain[-1]._replace(high=end)
                break
            chain.append(joined(chain[-1], other, chain[-1].high)._replace(low=chain[-1].high))
        if other.low + 0.03 * Tc < chain[0].low < other.high:
            chain.insert(0, joined(chain[0], other, chain[0].low)._replace(high=chain[0].low))
    is_reference = any(stretch.method.startswith(REFERENCE_TENSION) for stretch in chain)
    return Tension(*_tabulate(correlations, chain), Origin.REFERENCE if is_reference else Origin.TABLE)


def scaled_estimate(cas: str, Tc: float, estimate: Curve, name: str) -> Tension:
    """Return the estimate, scaled to measurements whose own slope is unknown or unsound."""
    correlations, stretches = tension_tables(cas, Tc)
    for method, low, high, _ in stretches:
        middle = (low + high) / 2
        scale = correlations.calculate(middle, method) / float(estimate(middle))
        if scale > 0:
            span = max(middle - MARGIN * Tc, estimate.span[0]), min(middle + MARGIN * Tc, estimate.span[1])
            source = f"{name}, scaled to thermo {method} at {middle:.0f} K"
            return Tension(tabulated(estimate.scaled(scale), span), source, Origin.TABLE)
    return Tension(None, "", Origin.ESTIMATE)


def correlated_volume(cas: str, grams: float, Tc: float) -> tuple[Curve | None, str]:
    """Return the best correlation of measured volumes, for a molar mass in g/mol."""
    from thermo import VolumeLiquid

    correlations = VolumeLiquid(CASRN=cas, MW=grams)
    return _tabulate(correlations, _wide(_stretches(correlations, MEASURED_VOLUME, Tc, 0.85), Tc)[:1])


def at_one_temperature(T: float, value: float) -> Curve:
    return Curve(np.array([T, T + 1e-3]), np.array([[value, 0.0, 0.0, 0.0]]))


def handbook_volume(cas: str, grams: float, constants: Fields) -> tuple[Curve | None, str]:
    """Return the volume that the handbook gives for room temperature."""
    from chemicals import miscdata, volume

    # For a wax the organic table lists the supercooled liquid; for what melts higher, the solid.
    organic = miscdata.CRC_organic_data["rho"].get(cas, np.nan) if constants.get("freezing_point", 0) < 350 else np.nan
    volumes = {
        ROOM_TEMPERATURE: grams / 1000 / organic,
        298.15: volume.rho_data_CRC_inorg_l_const["Vm"].get(cas, np.nan),
    }
    for T, value in volumes.items():
        if value > 0 and 0.75 * constants["Tc"] > T:
            return at_one_temperature(T, value), "CRC Handbook, room temperature"
    return None, ""


def _polar_class(smiles: str) -> str | None:
    from rdkit import Chem, rdBase

    with rdBase.BlockLogs():
        molecule = Chem.MolFromSmiles(smiles)
    classes = {"acid": "C(=O)[OX2H]", "alcohol": "[CX4][OX2H]"} if molecule else {}
    return next(
        (name for name, smarts in classes.items() if molecule.HasSubstructMatch(Chem.MolFromSmarts(smarts))), None
    )


def estimated_tension(fields: Fields, boiling_point: float | None) -> tuple[Curve, str]:
    """Return the corresponding-states estimate that is nearest to measurements for the component's family."""
    from chemicals import interface

    Tc, pc = fields["Tc"], fields["pc"]
    if boiling_point is None:  # Edmister's rule for omega, turned round
        boiling_point = Tc / (1 + 3 / 7 * np.log10(pc / 101325) / (1 + fields["omega"]))
    if fields["family"] == "polar" and 0.5 * Tc < boiling_point < 0.9 * Tc:
        estimate = partial(
            interface.Sastri_Rao, Tb=boiling_point, Tc=Tc, Pc=pc, chemicaltype=_polar_class(fields["smiles"] or "")
        )
        name = "Sastri and Rao 1995"
    else:
        Vc = usable_Zc(fields.get("Zc"), fields["omega"]) * R * Tc / pc
        estimate, name = partial(interface.Miqueu, Tc=Tc, Vc=Vc, omega=fields["omega"]), "Miqueu et al. 2000"
    return tabulated(np.vectorize(estimate), [0.2 * Tc, 0.99 * Tc]), f"estimate of {name}"


def _departure(fields: Fields, tension: Curve) -> tuple[str, float]:
    """Return thermo's best table, and its largest relative departure from a tension where both hold for a liquid."""
    correlations, stretches = tension_tables(fields["cas"], fields["Tc"])
    method, low, high, _ = stretches[0]
    low = max(low, tension.span[0], fields.get("freezing_point", 0.0))
    high = min(high, tension.span[1], 0.95 * fields["Tc"])
    T = np.linspace(low, high, 25).tolist() if low <= high else []
    return method, max((correlations.calculate(at, method) / float(tension(at)) - 1 for at in T), key=abs, default=0.0)


def best_tension(fields: Fields, estimate: Curve, name: str) -> Tension:
    """Return a measured correlation, or else the estimate scaled to what was measured, or else nothing."""
    measured = measured_tension(fields["cas"], fields["Tc"])
    scaled = scaled_estimate(fields["cas"], fields["Tc"], estimate, name)
    if measured.curve is None:
        return scaled
    # Between two tables that disagree the estimate decides. Diiodomethane's longer one is a third too high.
    if scaled.curve is not None and len(tension_tables(fields["cas"], fields["Tc"])[1]) == 2:
        T = sum(scaled.curve.span) / 2
        long, short = (abs(np.log(curve(T) / estimate(T))) for curve in (measured.curve, scaled.curve))
        if measured.curve.span[0] <= T <= measured.curve.span[1] and long - short > 2 * OUTLIER:
            return scaled
    return measured


def tension_doubts(fields: Fields, measured: Curve, estimate: Curve) -> Fields:
    """Return the fields that warn of a tension far from another table, or from the estimate, as indene's is."""
    source, T = fields["sources"]["tension"], min(max(0.55 * fields["Tc"], measured.span[0]), measured.span[1])
    (method, departure), deviation = _departure(fields, measured), float(measured(T) / estimate(T)) - 1
    text = f"The tabulated tension of {NAME} ({source}) is {{}}. Check it: the anchored kappa rests on it."
    if fields["tension_origin"] != Origin.REFERENCE and abs(deviation) >= SUSPECT.get(fields["family"], 0.25):
        doubt = text.replace("{}", f"{deviation:+.0%} from the estimate")
        return {"tension_origin": Origin.DOUBTED, "doubt_of_estimate": doubt}
    if abs(departure) > OUTLIER:
        doubt = text.replace("{}", f"in doubt, as thermo's {method} is up to {departure:+.0%} from it")
        return {"tension_origin": Origin.DOUBTED, "warnings": (*fields["warnings"], doubt)}
    return {}
