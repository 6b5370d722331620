"""gradtheory predict"""

import collections
import itertools
import math
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ..errors import InputError
from ..typed.series import MOST_STEPS
from ..wording import say
from . import checks
from . import options as o
from .output import ROWS_FAILED, print_json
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
    structure, identities = _structure(found), _about(mixture)["identities"]
    print(found.summary(display))
    rows: list[dict[str, Any]] = [{"component": name} for name in found.names]
    if structure:
        print(f"{'10-90 thickness':22}{structure['thickness_nm']:.4g} nm")
    for row, enrichment, adsorption in zip(
        rows, structure.get("enrichment", ()), structure.get("relative_adsorption_umol_m2", ()), strict=False
    ):
        row |= {"enrichment": enrichment, "relative adsorption, umol/m2": adsorption}
    print()
    print_table([row | {"taken as": identity} for row, identity in zip(rows, identities, strict=True)], digits=4)


def _ranged(state: dict[str, Any]) -> list[str]:
    """Return the quantities that are given as a range. One composition is already an array."""
    return [key for key, value in state.items() if getattr(value, "ndim", 0) > (key in "xyz")]


def _draw_range(
    mixture: "Mixture", state: dict[str, Any], lists: set[str], solving: dict[str, Any], display: "Display", path: Path
) -> None:
    """Draw sigma on a fine grid along the last range, with a curve for each value of the others."""
    import numpy as np

    from ..figures.interface import curves_figure
    from ..figures.style import axis_label, save_figure, state_title
    from ..results.many_interfaces import ManyInterfaces

    # A range of compositions cannot label curves, so it comes last. A list's few values make the best labels.
    *others, last = ranged = sorted(_ranged(state), key=lambda key: (key in "xyz", key not in lists))
    count = max(len(state[last]), min(CURVE_POINTS, MOST_STEPS // math.prod(len(state[key]) for key in others)))
    along_first = state[last].reshape(len(state[last]), -1)[:, 0]
    grid = np.linspace(state[last][along_first.argmin()], state[last][along_first.argmax()], count)
    if last in "xyz":
        places, along = display.fractions(grid, mixture.components)[:, 0], axis_label(last, mixture.names[0], display)
    elif last not in SCALARS:
        places, along = grid, axis_label(last)
    else:
        places, along = getattr(display, last).of(grid), axis_label(last, display=display)
    curves, bands = {}, {}
    for values in itertools.product(*(state[key] for key in others)):
        held = dict(zip(others, values, strict=True))
        label = ", ".join(
            getattr(display, key).text(value, 5) if key in SCALARS else f"{value:.4g}" for key, value in held.items()
        )
        line: dict[str, Any] = state | held | {last: grid}
        found = mixture.solve(**line, **solving)
        named = ManyInterfaces(found).items() if "z" in line and "three_phases" in found.status else [("", found)]
        for name, own in named:
            full = ", ".join(filter(None, [name, label]))
            curves[full], bands[full] = (places, own.sigma), own.sigma_interval
    title = state_title(mixture.names, {key: value for key, value in state.items() if key not in ranged}, display)
    save_figure(curves_figure(title, along, curves, ", ".join(others), bands), path)


def _columns(found: "Solutions", display: "Display", ranged: list[str]) -> dict[str, Any]:
    import numpy as np

    from ..solver.amounts import QUALITY_COLUMNS

    frame, names, columns = found.to_frame(), found.model.names, {}
    for key, column in zip(SCALARS, ("T_K", "p_Pa", "sigma_N_m"), strict=True):
        unit = getattr(display, key)
        columns[unit.column(key)] = unit.of(frame[column].to_numpy())
    if found.given.keys() >= set("Tpx"):
        columns[display.p.column("p_bubble")] = display.p.of(found.p)
        columns[display.p.column("p")] = display.p.of(np.broadcast_to(found.given["p"], found.shape))
    for end in ("low", "high"):
        columns[display.sigma.column(f"sigma_{end}")] = display.sigma.of(frame[f"sigma_{end}_N_m"].to_numpy())
    columns |= {name: frame[name] for name in QUALITY_COLUMNS if name in frame}
    columns["a2_mm2"] = found.capillary_constant * 1e6
    for key in "xyz" * (len(names) > 1):
        if (values := found.given[key] if key in ranged else getattr(found, key, None)) is not None:
            shown = display.fractions(values, found.model.components)
            columns |= {display.fraction_column(f"{key}_{name}"): shown[:, i] for i, name in enumerate(names)}
    return columns | {key: frame[key] for key in ("density_dense_kg_m3", "density_light_kg_m3", "evidence", "status")}


def _on_grid(mixture: "Mixture", state: dict[str, Any], solving: dict[str, Any]) -> tuple["Solutions", dict[str, Any]]:
    """Solve every combination. If any has three phases there is a row for each interface, and a column of names."""
    import numpy as np

    from ..results.many_interfaces import ManyInterfaces

    ranged = _ranged(state)
    grids = np.indices([len(state[key]) for key in ranged])
    grid = {key: state[key][places.ravel()] for key, places in zip(ranged, grids, strict=True)}
    found = mixture.solve(**state | (grid or {key: np.array([state[key]]) for key in state}), **solving)
    if "z" not in state or "three_phases" not in found.status:
        return found, {}
    many = ManyInterfaces(found)
    return many.each, {"interface": many.labels}


def _table(found: "Solutions", names: dict[str, Any], display: "Display", ranged: list[str]) -> dict[str, Any]:
    columns = list(_columns(found, display, ranged).items())
    return dict([*columns[:2], *names.items(), *columns[2:]])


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

    (found, names), ranged = _on_grid(mixture, state, solving), _ranged(state)
    columns = _table(found, names, display, ranged)
    if output:
        _write(found, columns, output)
    columns = (_columns(found, USUAL, ranged) if as_json else {}) | columns
    rows = [
        dict(zip(columns, row, strict=True))
        for row in zip(*(values.tolist() for values in columns.values()), strict=True)
    ]
    what = "rows" if names else "states"
    texts = [f"{mask.sum()} of {len(rows)} {what}: {text}" for text, mask in found.warnings.items()]
    reasons = collections.Counter(found.reasons[~found.ok])
    texts += [f"{count} of {len(rows)} {what}: {reason}" for reason, count in reasons.items()]
    warn(texts)
    training = {"in_training": found.in_training, "trained_pairs": found.trained_pairs}
    if as_json:
        print_json("predict-range", {"components": mixture.names, "rows": rows, "warnings": texts} | training)
    elif not output:
        width = PAGE_WIDTH if len(mixture.names) > FEW_COMPONENTS else sys.maxsize
        print_table(rows, keys=2 + len(names), piped_width=width)
    return 0 if found.ok.all() else ROWS_FAILED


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

    if plot:
        from ..figures.style import check_picture

        check_picture(plot, model.inputs)
    if output:
        from ..file_kinds import RESULTS
        from ..files import check_distinct
        from ..io.writers import check_table

        check_distinct(output, plot)
        check_table(output, RESULTS, model.inputs)
    display = given.display(units)
    drafted = checks.state(model.draft(components), given)
    if math.prod(len(drafted[key]) for key in _ranged(drafted)) > MOST_STEPS:
        raise InputError(f"The ranges make more than {MOST_STEPS} states; use `gradtheory batch`.")
    if plot and method in BASELINES and not _ranged(drafted):
        raise InputError(f"The {method} method has no density profile to plot; use --method gradient.")
    mixture = model.mixture(components)
    state = given.arguments(mixture)
    branch = state.pop("branch", given.branch)
    if "q" in state and given.is_by_mass():
        say("note: --q is the vapour's share of the moles; --q-mass is that of the mass.")
    solving: dict[str, Any] = {"method": method, "branch": branch}
    if _ranged(state):
        if plot:
            _draw_range(mixture, state, given.lists(), solving, display, plot)
        return _many_states(mixture, state, solving, display, as_json, output)
    found = mixture.interfaces(**state, **solving)
    if output:
        row, names = _on_grid(mixture, state, solving)
        _write(row, _table(row, names, display, []), output)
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
    return 0
