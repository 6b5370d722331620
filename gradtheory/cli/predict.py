"""gradtheory predict"""

import collections
import itertools
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..file_kinds import RESULTS
from ..typed.feeds import split_three_phases
from ..typed.series import MOST_STEPS, ranged_keys
from ..wording import say
from . import checks
from . import options as o
from .output import ROWS_FAILED, as_rows, print_json
from .tables import print_table

if TYPE_CHECKING:
    from ..mixture import Mixture
    from ..results.display import Display
    from ..results.interface import Interface
    from ..results.interfaces import Interfaces
    from ..results.solutions import Solutions

CURVE_POINTS = 200
SCALARS = ("T", "p", "sigma")
FEW_COMPONENTS, PAGE_WIDTH = 4, 80  # a range of more is cut to this width even in a pipe


def _structure(found: "Interface") -> dict[str, Any]:
    from ..solver.baselines import BASELINES

    if found.method in BASELINES:
        return {}
    return {
        "thickness_nm": found.thickness * 1e9,
        "enrichment": found.enrichment,
        "adsorption_reference": found.solvent,
        "relative_adsorption_umol_m2": found.relative_adsorption() * 1e6,
    }


def _as_json(found: "Interface", display: "Display") -> dict[str, Any]:
    from ..solver.amounts import QUALITY_COLUMNS

    phases = {"dense": found.dense, "light": found.light}
    content: dict[str, Any] = {"method": found.method, "T_K": found.T, "p_MPa": found.p / 1e6}
    content |= {"sigma_mN_m": found.sigma * 1e3, "sigma_error_mN_m": found.sigma_error * 1e3}
    content |= {"sigma_interval_mN_m": [1e3 * end for end in found.sigma_interval]}
    content |= {"evidence": found.evidence, "evidence_reason": found.evidence_reason}
    content |= {"in_training": found.in_training, "trained_pairs": found.trained_pairs}
    content |= {"a2_mm2": found.capillary_constant * 1e6, "x": found.x, "y": found.y}
    content |= {f"density_{name}_kg_m3": phase.mass_density for name, phase in phases.items()}
    content |= {f"density_{name}_mol_m3": phase.molar_density for name, phase in phases.items()}
    content |= {name: getattr(found, key) for name, key in QUALITY_COLUMNS.items()}
    content |= {getattr(display, key).column(key): getattr(display, key).of(getattr(found, key)) for key in SCALARS}
    content |= {
        display.fraction_column(key): display.fractions(getattr(found, key), found.model.components) for key in "xy"
    }
    return content | _structure(found) | {"warnings": found.warnings}


def _about(mixture: "Mixture") -> dict[str, Any]:
    identities = [item.sources.get("identity", "") for item in mixture.components]
    return {
        "components": mixture.names,
        "identities": identities,
        "eos": mixture.model.eos,
        "salts_mol_kg": mixture.salts,
    }


def _three_phases(mixture: "Mixture", found: "Interfaces", display: "Display", as_json: bool) -> None:
    if not as_json:
        print(found.summary(display))
        return
    phases = {
        name: {"amount": found.amounts[name], "x": phase.x}
        | {"amount_by_mass": found.amounts_by_mass[name], "amount_by_volume": found.amounts_by_volume[name]}
        | {"density_kg_m3": phase.mass_density, "density_mol_m3": phase.molar_density}
        for name, phase in found.phases.items()
    }
    content = {"T_K": found.T, "p_MPa": found.p / 1e6, "phases": phases}
    content["interfaces"] = {name: _as_json(item, display) for name, item in found.items()}
    content |= {"spreading_coefficient_mN_m": found.spreading_coefficient * 1e3, "wetting_phase": found.wetting_phase}
    print_json("predict-three-phases", _about(mixture) | content | {"warnings": found.warnings})


def _two_phases(mixture: "Mixture", found: "Interface", display: "Display", as_json: bool) -> None:
    if as_json:
        print_json("predict", _about(mixture) | _as_json(found, display))
        return
    print(found.summary(display))
    columns: dict[str, Any] = {"component": found.names}
    if structure := _structure(found):
        print(f"{'10-90 thickness':22}{structure['thickness_nm']:.4g} nm")
        columns["enrichment"] = structure["enrichment"]
        columns["relative adsorption, umol/m2"] = structure["relative_adsorption_umol_m2"]
    print()
    print_table(as_rows(columns | {"taken as": _about(mixture)["identities"]}), digits=4)


def _axis(mixture: "Mixture", key: str, values: Any, display: "Display") -> tuple[Any, str]:
    """Return a range's values as they are drawn, and the label of their axis."""
    from ..figures.style import axis_label

    if key in ("x", "y", "z"):
        return display.fractions(values, mixture.components)[:, 0], axis_label(key, mixture.names[0], display)
    if key in SCALARS:
        return getattr(display, key).of(values), axis_label(key, display=display)
    return values, axis_label(key)


def _draw_range(
    mixture: "Mixture", state: dict[str, Any], lists: set[str], solving: dict[str, Any], display: "Display", path: Path
) -> None:
    """Draw sigma on a fine grid along the last range, with a curve for each value of the others."""
    import numpy as np

    from ..figures.interface import curves_figure
    from ..figures.style import save_figure, state_title

    # A range of compositions cannot label curves, so it comes last. A list's few values make the best labels.
    *others, last = ranged = sorted(ranged_keys(state), key=lambda key: (key in "xyz", key not in lists))
    count = max(len(state[last]), min(CURVE_POINTS, MOST_STEPS // math.prod(len(state[key]) for key in others)))
    along_first = state[last].reshape(len(state[last]), -1)[:, 0]
    grid = np.linspace(state[last][along_first.argmin()], state[last][along_first.argmax()], count)
    places, along = _axis(mixture, last, grid, display)
    curves, bands = {}, {}
    for values in itertools.product(*(state[key] for key in others)):
        held = dict(zip(others, values, strict=True))
        label = ", ".join(
            getattr(display, key).text(value, 5) if key in SCALARS else f"{value:.4g}" for key, value in held.items()
        )
        line: dict[str, Any] = state | held | {last: grid}
        found = mixture.solve(**line, **solving)
        many = split_three_phases(found)
        for name, own in many.items() if many else [("", found)]:
            full = ", ".join(filter(None, [name, label]))
            curves[full], bands[full] = (places, own.sigma), own.sigma_interval
    title = state_title(mixture.names, {key: value for key, value in state.items() if key not in ranged}, display)
    save_figure(curves_figure(title, along, curves, ", ".join(others), bands), path)


def _columns(found: "Solutions", labels: Any, display: "Display", ranged: list[str]) -> dict[str, Any]:
    """Return the table of some states. `labels` has the name of each row's interface, or is None."""
    from ..solver.amounts import QUALITY_COLUMNS

    frame, names, at_given_p = found.to_frame(), found.model.names, found.given.keys() >= set("Tpx")
    p = found.as_given("p") if at_given_p else frame.p_Pa.to_numpy()
    columns = {display.T.column("T"): display.T.of(frame.T_K.to_numpy()), display.p.column("p"): display.p.of(p)}
    if labels is not None:
        columns["interface"] = labels
    columns[display.sigma.column("sigma")] = display.sigma.of(found.sigma)
    if at_given_p:
        columns[display.p.column("p_bubble")] = display.p.of(found.p)
    for end, values in zip(("low", "high"), found.sigma_interval.T, strict=True):
        columns[display.sigma.column(f"sigma_{end}")] = display.sigma.of(values)
    columns |= {name: frame[name] for name in QUALITY_COLUMNS if name in frame}
    columns["a2_mm2"] = found.capillary_constant * 1e6
    for key in "xyz" if len(names) > 1 else "":
        if (values := found.given[key] if key in ranged else getattr(found, key, None)) is not None:
            shown = display.fractions(values, found.model.components)
            columns |= {display.fraction_column(f"{key}_{name}"): shown[:, i] for i, name in enumerate(names)}
    return columns | {key: frame[key] for key in ("density_dense_kg_m3", "density_light_kg_m3", "evidence", "status")}


def _on_grid(mixture: "Mixture", state: dict[str, Any], solving: dict[str, Any]) -> tuple["Solutions", Any]:
    """Solve every combination. If any has three phases there is a row for each interface, and their names."""
    import numpy as np

    ranged = ranged_keys(state)
    grids = np.indices([len(state[key]) for key in ranged])
    grid = {key: state[key][places.ravel()] for key, places in zip(ranged, grids, strict=True)}
    found = mixture.solve(**state | grid, **solving)
    if many := split_three_phases(found):
        return many.each, many.labels
    return found, None


def _as_batch(found: "Interfaces", state: dict[str, Any]) -> tuple["Solutions", Any]:
    """Return one solved state as `_on_grid` would."""
    import numpy as np

    from ..results.solutions import Solutions

    rows = np.array([item._row for item in found])
    labels = found.names if len(found) > 1 else None
    return Solutions(found[0].model, rows, (len(rows),), state, method=found[0].method), labels


def _write(found: "Solutions", columns: dict[str, Any], path: Path) -> None:
    import pandas as pd

    from ..io.writers import write_results

    write_results(pd.DataFrame(columns).assign(reason=found.reasons, warnings=found.warning_texts), path)
    say(f"wrote {path}")


def _many_states(
    mixture: "Mixture",
    state: dict[str, Any],
    solving: dict[str, Any],
    display: "Display",
    as_json: bool,
    output: Path | None,
) -> int:
    from ..results.display import USUAL
    from ..results.solutions import warn

    found, labels = _on_grid(mixture, state, solving)
    columns = _columns(found, labels, display, ranged_keys(state))
    if output:
        _write(found, columns, output)
    if as_json:
        columns = _columns(found, labels, USUAL, ranged_keys(state)) | columns
    rows, what = as_rows(columns), "states" if labels is None else "rows"
    texts = [f"{mask.sum()} of {len(rows)} {what}: {text}" for text, mask in found.warnings.items()]
    reasons = collections.Counter(found.reasons[~found.ok])
    texts += [f"{count} of {len(rows)} {what}: {reason}" for reason, count in reasons.items()]
    warn(texts)
    training = {"in_training": found.in_training, "trained_pairs": found.trained_pairs}
    if as_json:
        print_json("predict-range", {"components": mixture.names, "rows": rows, "warnings": texts} | training)
    elif not output:
        width = PAGE_WIDTH if len(mixture.names) > FEW_COMPONENTS else sys.maxsize
        print_table(rows, keys=2 if labels is None else 3, piped_width=width)
    return 0 if found.ok.all() else ROWS_FAILED


def _one_state(
    mixture: "Mixture",
    state: dict[str, Any],
    solving: dict[str, Any],
    display: "Display",
    as_json: bool,
    output: Path | None,
    plot: Path | None,
) -> None:
    found = mixture.interfaces(**state, **solving)
    if output:
        rows, labels = _as_batch(found, state)
        _write(rows, _columns(rows, labels, display, []), output)
    if state.keys() >= set("Tpx"):
        say(f"note: The liquid does not boil at {display.p.text(state['p'])}. It is shown at its own bubble pressure.")
    if plot:
        from ..figures.interface import profile_figure
        from ..figures.style import save_figure

        save_figure(profile_figure(found if len(found) > 1 else found[0]), plot)
    if len(found) > 1:
        _three_phases(mixture, found, display, as_json)
    else:
        _two_phases(mixture, found[0], display, as_json)


def predict(
    *,
    components: o.Names = None,
    given: o.StateOptions,
    model: o.MixtureOptions,
    method: o.Method = "gradient",
    plot: Annotated[
        Path | None, typer.Option(help="Save the density profile, or a range's isotherms, as a picture.")
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the table: .csv, .tsv, .xlsx, .json or .parquet.")
    ] = None,
    units: o.Units = None,
    as_json: o.Json = False,
) -> int:
    """Predict the surface tension and the interface of one state, or of a range.

    A state is --T or --p for a pure fluid, both for a binary, one of them with --x or --y, or both with --z. Both
    with --x are a liquid as under air. A quality, --q by moles or --q-mass, takes the place of --T or --p. Any may be
    a list or a range, as in --T 0C,25C, --p 0.5MPa:4MPa:20 or, for a binary, --x 0:1:11. Fractions are by moles, or
    carry wt%, vol% or ppm. A feed with three phases gives all three interfaces.
    """
    from ..solver.baselines import BASELINES

    checks.outputs(model.inputs, plot, (output, RESULTS))
    display = given.display(units)
    drafted = checks.state(model.draft(components), given)
    if math.prod(len(drafted[key]) for key in ranged_keys(drafted)) > MOST_STEPS:
        raise InputError(f"The ranges make more than {MOST_STEPS} states; use `gradtheory batch`.")
    if plot and method in BASELINES and not ranged_keys(drafted):
        raise InputError(f"The {method} method has no density profile to plot; use --method gradient.")
    mixture = model.mixture(components)
    state = given.arguments(mixture)
    branch = state.pop("branch", given.branch)
    if "q" in state and given.is_by_mass():
        say("note: --q is the vapour's share of the moles; --q-mass is that of the mass.")
    solving: dict[str, Any] = {"method": method, "branch": branch}
    if not ranged_keys(state):
        _one_state(mixture, state, solving, display, as_json, output, plot)
        return 0
    if plot:
        _draw_range(mixture, state, given.lists(), solving, display, plot)
    return _many_states(mixture, state, solving, display, as_json, output)
