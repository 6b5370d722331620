"""A component's fields as the look-up returns them, and their limits."""

from typing import Any

#: The keyword arguments of a `Component`.
Fields = dict[str, Any]

#: Stands in a message for the name that the user gave.
NAME = "<name>"

# Wide enough for any fluid, and narrow enough to catch bar for Pa or g/mol for kg/mol.
RANGES = {
    "Tc": (2.0, 3000.0, "K"),
    "pc": (1e4, 1e9, "Pa"),
    "omega": (-0.6, 2.5, ""),
    "molar_mass": (1e-3, 1.9, "kg/mol"),
    "kappa": (1e-26, 1e-14, "J m^5/mol^2"),
    "shift": (-5e-3, 5e-3, "m^3/mol"),
    "Zc": (0.1, 0.4, ""),
    "freezing_point": (0.0, 5000.0, "K"),
    "parachor": (1e-7, 2e-3, "(N/m)^(1/4) m^3/mol"),
}


def finished(fields: Fields) -> Fields:
    """Return a component's arguments. A doubt that no paper has answered joins the warnings."""
    fields = dict(fields)
    if doubt := fields.pop("doubt_of_estimate", ""):
        fields["warnings"] = (*fields["warnings"], doubt)
    return fields


def usable_Zc(Zc: float | None, omega: float) -> float:
    """Return Zc for correlations, which run away above 0.31; one that is absent or that high is estimated."""
    if Zc is not None and Zc <= 0.31:
        return Zc
    return min(max(0.289 - 0.0701 * omega - 0.0207 * omega**2, 0.15), 0.31)
