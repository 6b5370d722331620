"""The models against the literature's tensions, and pure fluids against CoolProp."""

import numpy as np
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.validation import validate
from validation import publish

SETS = {  # each with its file, and its counts of components
    "Hydrocarbon liquids, binary": ("hydrocarbons", [2]),
    "Hydrocarbon liquids, ternary": ("hydrocarbons", [3]),
    "Light gases": ("light_gases", [2]),
    "Refrigerants": ("refrigerants", [2, 3]),
}
MODELS = ["default", "zhu", "pr", "linear", "parachor", "mole-average"]
PURE = [
    "Hydrogen", "Nitrogen", "Argon", "Methane", "Ethane", "Propane", "IsoButane", "Hexane", "Decane", "Benzene",
    "Toluene", "CO2", "H2S", "R32", "R125", "R134a", "R1234yf", "Methanol", "Water",
]  # fmt: skip


def mixed(sets):
    """Yield the sets without their pure liquids, whose tensions the model is fitted to."""
    for data in sets:
        if (rows := ~(np.asarray(data.x).max(axis=1) >= 1) if data.x is not None else np.ones(len(data), bool)).any():
            yield data.select(rows)


def tensions():
    rows, worst = [], []
    for title, (name, sizes) in SETS.items():
        sets = [data for data in publish.literature(f"tension_{name}") if len(data.components) in sizes]
        result = validate(list(mixed(sets)), MODELS)
        points = result.points[result.points.model == "default"]
        large, small = points[points.sigma_measured_mN_m > 1], points[points.sigma_measured_mN_m <= 1]
        row = {"Set": title, "Points": len(large), "Refused": int((points.status != "ok").sum())}
        row |= dict(zip(result.overall.model, result.overall.sigma_aad, strict=True))
        rows.append(
            row
            | {
                "Points ≤ 1 mN/m": len(small),
                "Their mean error, mN/m": (small.sigma_predicted_mN_m - small.sigma_measured_mN_m).abs().mean(),
            }
        )
        for _, system in result.summary[result.summary.model == "default"].nlargest(2, "sigma_aad").iterrows():
            worst.append(
                {
                    "Set": title,
                    "System": system.system,
                    "Points": system.points,
                    "AAD": system.sigma_aad,
                    "Bias": system.sigma_bias,
                }
            )
    publish.table("accuracy", rows)
    publish.table("worst-systems", worst)


def pure_fluids():
    anchor, independent = {}, {}
    for name in PURE:
        mixture = gt.Mixture([name])
        (component,) = mixture.components
        T = np.linspace(max(PropsSI("Ttriple", name), 0.35 * component.Tc) + 0.1, 0.98 * component.Tc, 60)
        sigma = mixture.surface_tension(T=T)
        anchor[name] = 100 * np.abs(sigma / component.tension(T) - 1).max()
        independent[name] = 100 * np.abs(sigma / PropsSI("I", "T", T, "Q", 0, name) - 1).max()
    rows = [
        {"Reference": title, "Fluids": len(worst), "Median of the worst deviations": np.median(list(worst.values()))}
        | {"Above 1 %": ", ".join(f"{name} {value:.1f}" for name, value in worst.items() if value > 1) or "none"}
        for title, worst in {"thermo's correlation (the anchor)": anchor, "CoolProp's correlation": independent}.items()
    ]
    publish.table("pure-fluids", rows, digits=3)


if __name__ == "__main__":
    tensions()
    pure_fluids()
