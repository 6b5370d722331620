"""gradtheory nucleate"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..typed import feeds, parsing
from ..typed.series import ranged_keys
from . import checks
from . import options as o
from .output import ROWS_FAILED, as_rows, print_json
from .tables import print_table

if TYPE_CHECKING:
    from ..mixture import Mixture
    from ..results.display import Display
    from ..results.nucleus import Nuclei, Nucleus

USUAL_RATE = 1e12
NO_STATE = "Give --T and --p for the nucleus there, or one of them for the limit, as in --p 1atm."


def _results(found: "Nuclei", display: "Display") -> dict[str, Any]:
    """Return the numbers of one nucleus, or the columns of several."""
    results = {display.T.column("T"): display.T.of(found.T), display.p.column("p"): display.p.of(found.p)}
    results |= {"barrier_kT": found.barrier, "log10_rate": found.log10_rate, "radius_nm": found.radius * 1e9}
    results |= {display.sigma.column("sigma"): display.sigma.of(found.sigma)}
    results |= {f"{name}_barrier_kT": getattr(found, name).barrier for name in ("helfrich", "classical")}
    return results


def _other_limit(found: "Nuclei", sought: str | None, display: "Display") -> dict[str, Any]:
    if sought is None:
        return {}
    unit = getattr(display, sought)
    return {unit.column("other_limit"): unit.of(found.other_limit)}


def _details(found: "Nuclei", sought: str | None) -> dict[str, Any]:
    from ..results.display import USUAL

    details = {"kind": found.kind} | _results(found, USUAL) | {"work_J": found.work, "work_error_J": found.work_error}
    details |= {"rate_per_m3_s": found.rate, "prefactor_per_m3_s": found.prefactor}
    details |= {f"{name}_log10_rate": getattr(found, name).log10_rate for name in ("helfrich", "classical")}
    details |= {"flat_sigma_mN_m": found.flat_sigma * 1e3, "overpressure_MPa": found.overpressure / 1e6}
    details |= {"spinodal_T_K": found.spinodal_T, "spinodal_p_MPa": found.spinodal_p / 1e6}
    details |= _other_limit(found, sought, USUAL)
    return details | {"excess_molecules": found.excess_molecules}


def _print_one(found: "Nucleus", sought: str | None, display: "Display", as_json: bool) -> None:
    if as_json:
        phases = {"outer_fractions": found.outer.x, "inner_fractions": found.inner.x, "warnings": found.warnings}
        numbers = _details(found, sought) | _results(found, display)
        print_json("nucleate", {"components": found.names} | numbers | phases)
        return
    print(found.summary(display))
    if sought and not math.isnan(found.other_limit):
        print(f"{'other limit':22}{getattr(display, sought).text(found.other_limit, 5)}")
    places = {"at this p": (display.T, found.spinodal_T), "at this T": (display.p, found.spinodal_p)}
    spinodals = [f"{unit.text(value, 5)} {where}" for where, (unit, value) in places.items() if not math.isnan(value)]
    print(f"{'spinodal':22}{', '.join(spinodals) or 'none'}\n")
    outer, inner = (display.fractions(phase.x, found.model.components) for phase in (found.outer, found.inner))
    columns = {"component": found.names, display.fraction_column("outer"): outer}
    columns |= {display.fraction_column("inner"): inner, "excess molecules": found.excess_molecules}
    print_table(as_rows(columns), digits=4)


def _range(state: dict[str, Any], names: tuple[str, ...], display: "Display") -> tuple[str, str, Any] | None:
    """Return the quantity that is given as a range, its column and its values as shown."""
    ranged = ranged_keys(state)
    if len(ranged) > 1:
        raise InputError(f"Give one range, not one for each of {' and '.join(ranged)}.")
    if not ranged:
        return None
    (key,) = ranged
    if key in ("x", "y"):
        return key, f"{key}_{names[0]}", state[key][:, 0]
    return key, getattr(display, key).column(key), getattr(display, key).of(state[key])


def _check_options(state: dict[str, Any], phases: dict[str, list[str]], rate: float | None, has_fluid: bool) -> None:
    """Refuse what is wrong whatever the mixture is, since building one may compile."""
    if not state and not has_fluid:
        raise InputError(NO_STATE)
    if rate is not None and len(state) == 2:
        raise InputError("--T and --p fix the rate. Leave one of them out to find the limit at --rate.")
    if rate is not None and not 0 < rate < math.inf:
        raise InputError("--rate must be a positive number of nuclei in 1 m3 and 1 s, such as --rate 1e12.")
    if len(phases) > 1:
        raise InputError("Give one of --x, for a liquid in which bubbles form, and --y, for a vapour.")


def _means_own(mixture: "Mixture", texts: list[str]) -> bool:
    """Tell whether the fractions are a plain 1, which stands for a fluid as it is."""
    from ..solver.nuclei import own_fractions

    return own_fractions(mixture.model, mixture.ingredients) is not None and texts in (["1"], ["1.0"])


def _check_phases(draft: "Mixture", T: str | None, phases: dict[str, list[str]]) -> None:
    from ..solver.nuclei import own_fractions

    if not phases and own_fractions(draft.model, draft.ingredients) is None:
        raise InputError(
            f"Give the mole fractions of {', '.join((draft.ingredients or draft).names)}: with --x for a liquid, in "
            "which bubbles form, or with --y for a vapour."
        )
    typed = {key: texts for key, texts in phases.items() if not _means_own(draft, texts)}
    checks.typed(draft, o.StateOptions(T, x=typed.get("x"), y=typed.get("y")))


def _composition(mixture: "Mixture", phases: dict[str, list[str]]) -> dict[str, Any]:
    """Return the components' x or y, or nothing where the fluid has its own and no phase is named."""
    return {
        key: 1.0 if _means_own(mixture, texts) else feeds.typed(mixture, key, texts) for key, texts in phases.items()
    }


def _own_temperature(mixture: "Mixture") -> dict[str, Any]:
    if mixture.ingredients is None or mixture.ingredients.T is None:
        raise InputError(NO_STATE)
    feeds.say_own_temperature(mixture.ingredients.T)
    return {"T": mixture.ingredients.T}


def nucleate(
    *,
    components: o.Names = None,
    T: o.Temperature = None,
    p: Annotated[str | None, typer.Option("--p", "-p", "--P", help="Absolute; below 0 if stretched: -2MPa.")] = None,
    x: Annotated[list[str] | None, typer.Option("--x", help="Mole fractions of a liquid, for a bubble.")] = None,
    y: Annotated[list[str] | None, typer.Option("--y", help="Mole fractions of a vapour, for a droplet.")] = None,
    rate: Annotated[
        float | None, typer.Option(help=f"Nuclei in 1 m3 and 1 s at the limit; by default {USUAL_RATE:g}.")
    ] = None,
    model: o.MixtureOptions,
    plot: Annotated[Path | None, typer.Option(help="Save the profile, or a range's curve, as a picture.")] = None,
    units: o.Units = None,
    as_json: o.Json = False,
) -> int:
    """Find the critical bubble or droplet of a metastable phase, or its limit of superheat, tension or supersaturation.

    With both --T and --p it gives the nucleus there. With one of them it finds the other, at which nuclei form at
    --rate. One of --T, --p and a binary's --x or --y may be a range, as in --p 0.1MPa:2MPa:20.

    A pure fluid, a blend or a --fluid needs no fractions; --x 1 names its liquid and --y 1 its vapour.
    """
    checks.outputs(model.inputs, plot)
    state, phases = parsing.conditions(T, p), {key: texts for key, texts in (("x", x), ("y", y)) if texts}
    _check_options(state, phases, rate, model.fluid is not None)
    at_limit, display = len(state) < 2, o.StateOptions(T, p, x=x, y=y).display(units)
    _check_phases(model.draft(components), T, phases)
    mixture = model.mixture(components)
    state = (state or _own_temperature(mixture)) | _composition(mixture, phases)
    ranged = _range(state, mixture.names, display)
    sought = None
    if at_limit:
        sought = "p" if "T" in state else "T"
        found = mixture.nucleation_limit(**state, rate=USUAL_RATE if rate is None else rate, errors="nan")
    else:
        found = mixture.nucleus(**state, errors="nan")
    if plot:
        from ..figures.nucleus import nucleus_figure, range_figure
        from ..figures.style import save_figure

        figure = range_figure(found, ranged[0], ranged[2], sought, display) if ranged else nucleus_figure(found)
        save_figure(figure, plot)
    if ranged is None:
        _print_one(found, sought, display, as_json)
        return 0
    columns = {ranged[1]: ranged[2]} | (_details(found, sought) if as_json else {}) | _results(found, display)
    if not all(map(math.isnan, found.other_limit)):
        columns |= _other_limit(found, sought, display)
    rows = as_rows(columns | {"status": found.status})
    if as_json:
        print_json("nucleate-range", {"components": found.names, "rows": rows, "warnings": found.warnings})
    else:
        print_table(rows)
    return 0 if found.ok.all() else ROWS_FAILED
