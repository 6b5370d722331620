"""gradtheory correlation"""

from pathlib import Path
from typing import Annotated

from typer import Option

from ..errors import InputError, choose
from ..typed import feeds, parsing
from ..wording import say
from . import checks
from . import options as o
from .output import print_json


def correlation(
    *,
    components: o.Names = None,
    T: Annotated[str, Option("--T", "-T", help="The range, as -20C:50C.")],
    p: Annotated[str | None, Option("--p", "-p", help="For a binary or a feed at one pressure.")] = None,
    x: Annotated[list[str] | None, Option("--x", help="The liquid. A pure fluid or a blend needs none.")] = None,
    y: Annotated[list[str] | None, Option("--y", help="The vapour, for dew points.")] = None,
    z: Annotated[list[str] | None, Option("--z", help="A feed, flashed at --p.")] = None,
    by_mass: o.ByMass = False,
    form: Annotated[list[str] | None, Option(help="powers, dippr106 or polynomial. By default all three.")] = None,
    Tc: Annotated[str | None, Option("--Tc", help="The formulas' Tc, if your program has its own.")] = None,
    plot: Annotated[Path | None, Option(help="Save a picture of the formulas beside the model.")] = None,
    model: o.MixtureOptions,
    as_json: o.Json = False,
) -> None:
    """Give sigma(T) of a fluid or a blend as formulas to paste into REFPROP, CoolProp, a simulator or a CFD code."""
    from ..results.correlation import FORMS, OTHER_NAMES

    forms = [choose("form", name, [*FORMS, *OTHER_NAMES]) for name in form or FORMS]
    checks.outputs(model.inputs, plot)
    if T.count(":") not in (1, 2):
        raise InputError(f"--T {T} is no range. Write FIRST:LAST, as in -20C:50C.")
    state = parsing.conditions(T if T.count(":") == 2 else f"{T}:2", p)
    own_Tc = parsing.number("--Tc", Tc, "temperature") if Tc else None
    mixture = model.mixture(components)
    state = feeds.completed(mixture, state, {"x": x, "y": y, "z": z}, by_mass)
    found = [mixture.correlation(form=name, Tc=own_Tc, **state) for name in forms]
    if plot:
        from ..figures.results import correlation_figure
        from ..figures.style import save_figure

        save_figure(correlation_figure(*found), plot)
        say(f"wrote {plot}")
    if not as_json:
        print("\n\n".join(own.summary() for own in found))
        return
    entries = {
        own.form: {"formula": own.formula, "coefficients": own.coefficients, "Tc_K": own.Tc}
        | {"worst_deviation": own.worst_deviation, "warnings": own.warnings}
        for own in found
    }
    print_json("correlation", {"components": mixture.names, "T_K": found[0].T_range, "unit": "N/m", "forms": entries})
