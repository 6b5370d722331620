"""gradtheory sensitivity"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import typer

from ..errors import InputError, checked
from ..typed import parsing
from ..typed.series import ranged_keys
from . import checks
from . import options as o
from .options import working
from .output import ROWS_FAILED, print_json, records
from .tables import print_table

if TYPE_CHECKING:
    from ..studies.base_state import BaseState, NamedState

_KINDS = {"T": "temperature", "Tc": "temperature", "p": "pressure", "pc": "pressure", "shift": "molar volume"}
_EXAMPLES = {
    "--sweep": "kij=0:0.4:9",
    "--sobol": "kij=0.2:0.4 or Tc:isobutane=1%",
    "--uncertainty": "T=0.5K or kappa:isobutane=2%",
}


class Report(NamedTuple):
    title: str
    table: Any
    figure: Any
    extra: dict[str, Any]


def _given(base: "NamedState", option: str, texts: list[str]) -> list[tuple[str, str, str | None]]:
    """Return each full name, its text, and its kind of unit."""
    named = base.named(parsing.assignments(option, texts, _EXAMPLES[option]))
    return [(name, text, _KINDS.get(name.partition(":")[0])) for name, text in named.items()]


def _spread(base: "BaseState", name: str, text: str, kind: str | None) -> float:
    """Return a width, given in percent of the value or with a unit."""
    from ..io.units import split_quantity

    if text.endswith("%"):
        if base.value(name) == 0:
            raise InputError(f"{name} is 0 here, so give its spread as a number, not in percent.")
        return abs(base.value(name)) * parsing.number(name, text[:-1]) / 100
    if kind is None:
        return parsing.number(name, text)
    width, unit = split_quantity(name, text, kind)
    return width * unit.scale


def _check(draft: "NamedState", option: str, texts: list[str]) -> None:
    """Refuse a wrong name or unit before anything is solved.

    A draft has no crowding, and cannot tell that a fluid is a condensate, which is solved from its y.
    """
    texts = [text for text in texts if not text.lower().startswith(("crowding", "y:"))]
    for name, text, kind in _given(draft, option, texts) if texts else ():
        if option == "--sweep":
            parsing.values(name, text, kind)
        elif text.endswith("%"):
            parsing.number(name, text[:-1])
        else:
            for end in text.split(":"):
                parsing.number(name, end, kind)


def _in_words(base: "BaseState", varied: str = "") -> str:
    from ..figures.style import state_title

    held = {key: base.state[key] for key in "Tp" if key in base.state and key != varied}
    if base.fractions and varied not in base.fractions:
        held[next(iter(base.fractions))[0]] = list(base.fractions.values())
    return state_title(base.mixture.names, held)


def _elasticities(base: "BaseState") -> Report:
    from ..figures import studies as plots
    from ..studies import elasticities

    table = elasticities(base.mixture, **base.state)
    figure = plots.tornado_figure(table.elasticity, plots.ELASTICITY, _in_words(base))
    return Report(
        "Elasticity is d ln sigma / d ln parameter; derivatives are in N/m for each SI unit", table, figure, {}
    )


def _sweep(base: "BaseState", texts: list[str]) -> Report:
    from ..figures.studies import sweep_figure
    from ..studies import sweep

    ranges = {name: parsing.values(name, text, kind) for name, text, kind in _given(base, "--sweep", texts)}
    table = sweep(base.mixture, ranges, **base.state)
    figure = sweep_figure(table, _in_words(base, *(ranges if len(ranges) == 1 else ())))
    table.insert(2, "sigma_mN_m", table.pop("sigma") * 1e3)
    return Report("One parameter at a time; values are in SI units", table, figure, {})


def _sobol(base: "BaseState", texts: list[str], sampling: dict[str, int]) -> Report:
    from ..figures import studies as plots
    from ..studies import sobol

    ranges = {}
    for name, text, kind in _given(base, "--sobol", texts):
        if ":" in text:
            ranges[name] = tuple(parsing.number(name, end, kind) for end in text.split(":"))
        else:
            ranges[name] = tuple(base.value(name) + sign * _spread(base, name, text, kind) for sign in (-1, 1))
    result = sobol(base.mixture, ranges, **sampling, **base.state)
    title = (
        f"Sobol indices with 95 % intervals, from {result.evaluations} evaluations, "
        f"{sum(result.failures.values())} without an interface"
    )
    return Report(
        title,
        result.table,
        plots.sobol_figure(result, _in_words(base)),
        {"ranges": ranges, "evaluations": result.evaluations, "failures": result.failures},
    )


def _uncertainty(base: "BaseState", texts: list[str], sampling: dict[str, int]) -> Report:
    from ..figures import studies as plots
    from ..studies import propagate

    spreads = {name: _spread(base, name, text, kind) for name, text, kind in _given(base, "--uncertainty", texts)}
    result = propagate(base.mixture, spreads, **sampling, **base.state)
    methods = {"linear": (result.linear_std, *result.linear_interval), "monte_carlo": (result.std, *result.interval)}
    extra: dict[str, Any] = {}
    lines = []
    for name, values in methods.items():
        std, low, high = (1e3 * value for value in values)
        extra[name] = {"std_mN_m": std, "low_mN_m": low, "high_mN_m": high}
        label = name.replace("_", " ")
        lines.append(f"{label}: standard deviation {std:.3g} mN/m, 95 % interval {low:.5g} to {high:.5g} mN/m")
    lines.append(f"{len(result.samples)} samples, {sum(result.failures.values())} without an interface")
    effects = result.contributions.rename_axis("parameter") * 1e3
    figure = plots.tornado_figure(effects, "Change of σ for one standard deviation (mN/m)", _in_words(base))
    return Report(
        "\n".join(lines),
        effects.to_frame("contribution_mN_m"),
        figure,
        extra | {"samples": len(result.samples), "failures": result.failures},
    )


def sensitivity(
    *,
    components: o.Names = None,
    given: o.StateOptions,
    sweep: Annotated[list[str] | None, typer.Option(help="NAME=FIRST:LAST:COUNT, once for each parameter.")] = None,
    sobol: Annotated[
        list[str] | None, typer.Option(help="NAME=LOW:HIGH, or a half-width as NAME=2%; once for each.")
    ] = None,
    uncertainty: Annotated[
        list[str] | None, typer.Option(help="A standard deviation, as T=0.5K, x:a=0.01 or kappa:a=2%; once for each.")
    ] = None,
    samples: Annotated[int, typer.Option(help="For --sobol and --uncertainty.")] = 4096,
    seed: Annotated[int, typer.Option(help="For --sobol and --uncertainty.")] = 0,
    plot: Annotated[Path | None, typer.Option(help="Save a tornado, sweep or Sobol plot.")] = None,
    model: o.MixtureOptions,
    run: o.RunOptions,
    as_json: o.Json = False,
) -> int:
    """Show what governs sigma at a state: elasticities (default), sweeps, Sobol indices or an uncertainty.

    Names are T, p, x:a, y:a, z:a, Tc:a, pc:a, omega:a, kappa:a, shift:a, kij:a/b, beta:a/b and demixing:a/b.
    """
    from ..figures.style import save_figure
    from ..studies.base_state import BaseState, NamedState

    if sum(map(bool, (sweep, sobol, uncertainty))) > 1:
        raise InputError("Choose one of --sweep, --sobol and --uncertainty.")
    checks.outputs(model.inputs, plot)
    draft = model.draft(components)
    state = checks.state(draft, given)
    if several := ranged_keys(state):
        raise InputError(f"A study starts from one `{several[0]}`. For several values, use --sweep.")
    for option, texts in {"--sweep": sweep, "--sobol": sobol, "--uncertainty": uncertainty}.items():
        _check(NamedState(draft, state), option, texts or [])
    if sobol or uncertainty:
        checked("--samples", samples, 16 if sobol else 10, 2**22 if sobol else 1e8)
        checked("--seed", seed, 0, 2**63)
    mixture = model.mixture(components)
    base = BaseState(mixture, {"branch": given.branch} | given.arguments(mixture))
    sampling = {"samples": samples, "seed": seed}
    with working("solving", run):
        if sobol:
            report = _sobol(base, sobol, sampling)
        elif uncertainty:
            report = _uncertainty(base, uncertainty, sampling)
        elif sweep:
            report = _sweep(base, sweep)
        else:
            report = _elasticities(base)
    if plot:
        save_figure(report.figure, plot)
    found = base.interface
    if as_json:
        head = {"components": mixture.names, "T_K": found.T, "p_MPa": found.p / 1e6, "sigma_mN_m": found.sigma * 1e3}
        print_json("sensitivity", head | report.extra | {"rows": records(report.table), "warnings": found.warnings})
    else:
        print(
            f"{'/'.join(mixture.names)} at {found.T:.6g} K and {found.p / 1e6:.6g} MPa: sigma = "
            f"{found.sigma * 1e3:.5g} mN/m"
        )
        print_table(records(report.table), report.title, digits=4, keys=2 if sweep else 1)
    return ROWS_FAILED if sweep and (report.table.status != "ok").any() else 0
