"""gradtheory components"""

from ..typed import parsing
from . import checks
from . import options as o
from .output import print_json
from .tables import print_table


def components(
    *,
    components: o.Names = None,
    T: o.Temperature = "298.15K",
    model: o.MixtureOptions,
    as_json: o.Json = False,
) -> None:
    """Show what a name is taken for, and every parameter with its source."""
    kelvin = parsing.number("--T", str(T), "temperature")
    checks.numbers({"T": kelvin})
    mixture = model.mixture(components)
    identities = [
        {
            "name": item.name,
            "cas": item.cas,
            "molar_mass_g_mol": item.molar_mass * 1e3,
            "identity": item.source("identity"),
        }
        for item in mixture.components
    ]
    parameters = [{"parameter": name} | value._asdict() for name, value in mixture.parameters(kelvin).items()]
    if as_json:
        print_json("components", {"components": identities, "T_K": kelvin, "parameters": parameters})
    else:
        print_table(identities, digits=6)
        print_table(parameters, f"At {kelvin:g} K:", digits=7)
