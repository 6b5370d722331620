"""gradtheory hydrogen solubility, and gradtheory hydrogen nozzle"""

from pathlib import Path
from typing import Annotated, Any

import typer

from ..errors import GradTheoryError
from ..typed import parsing
from ..wording import say
from . import options as o
from .output import print_json
from .pipes import quiet_when_cut
from .tables import print_table

app = typer.Typer(
    no_args_is_help=True,
    rich_markup_mode=None,
    help="Hydrogen in fuels: how much dissolves, and metering by a critical nozzle.",
)


@app.command()
@quiet_when_cut
def solubility(
    fuel: Annotated[str, typer.Argument(help="kerosene, diesel, 'fuel oil', LVGO, HVGO, GDAR or ABVB.")],
    T: Annotated[str, typer.Option("--T", "-T", help="With a unit: 60C.")],
    p: Annotated[str, typer.Option("--p", "-p", help="Absolute, with a unit: 1atm, 5MPa.")],
    model: Annotated[Path | None, typer.Option(help="A saved binary with hydrogen, for the equation of state.")] = None,
    as_json: o.Json = False,
) -> None:
    """The regression of Leybovych and Yevstigneyev 2019, beside the equation of state."""
    from .. import hydrogen

    kelvin, pascal = parsing.number("--T", T, "temperature"), parsing.number("--p", p, "pressure")
    mixture = parsing.mixture(None, model, {}) if model else None
    found = {"regression": float(hydrogen.fuel_solubility(fuel, T=kelvin, p=pascal))}
    try:
        found["equation_of_state"] = hydrogen.eos_solubility(fuel, T=kelvin, p=pascal, mixture=mixture)
    except GradTheoryError as error:
        say(f"warning: The equation of state gives no solubility. {error}")
    if max(found.values()) > 3 * min(found.values()):
        say("warning: The two methods differ more than threefold. At low pressure, trust the equation of state.")
    rows = {
        method: {"litres_per_litre": value, "mole_fraction": float(hydrogen.mole_fraction(fuel, value))}
        for method, value in found.items()
    }
    if as_json:
        print_json("solubility", {"fuel": fuel, "T_K": kelvin, "p_MPa": pascal / 1e6, "equation_of_state": None} | rows)
    else:
        title = f"Hydrogen in {fuel} at {kelvin:.6g} K and {pascal / 1e6:.6g} MPa; litres of gas at 0 C and 1 atm"
        print_table([{"method": method} | row for method, row in rows.items()], title, digits=4)


@app.command()
@quiet_when_cut
def nozzle(
    T0: Annotated[str, typer.Option("--T0", "--T", help="Stagnation temperature, with a unit: 300K.")],
    p0: Annotated[str, typer.Option("--p0", "--p", help="Stagnation pressure, with a unit: 70MPa.")],
    diameter: Annotated[
        str | None, typer.Option("--diameter", "--d", help="Of the throat, for the mass flow: 0.2mm.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """The real-gas critical flow factor and the mass flow, after Ding, Wang and Zhao 2014."""
    from .. import hydrogen

    kelvin, pascal = parsing.number("--T0", T0, "temperature"), parsing.number("--p0", p0, "pressure")
    found: dict[str, Any] = {
        "T0_K": kelvin,
        "p0_MPa": pascal / 1e6,
        "critical_flow_factor": float(hydrogen.critical_flow_factor(T0=kelvin, p0=pascal)),
    }
    if diameter:
        metres = parsing.number("--diameter", diameter, "length")
        flow = hydrogen.nozzle_flow(T0=kelvin, p0=pascal, diameter=metres)._asdict()
        found |= {"diameter_mm": metres * 1e3} | {
            f"{name}_kg_s" if name.endswith("flow") else name: value for name, value in flow.items()
        }
    if as_json:
        print_json("nozzle", found)
    else:
        print_table([{"quantity": name, "value": value} for name, value in found.items()], digits=6)
