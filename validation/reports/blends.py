"""Named blends against CoolProp. Makes the tables of docs/blends.md."""

import contextlib

import numpy as np
from CoolProp import QT_INPUTS, AbstractState, iDmolar
from CoolProp.CoolProp import PropsSI

import gradtheory as gt
from gradtheory.parameters.components.blends import refrigerant_blends
from validation import publish

TEMPERATURES = (233.15, 253.15, 273.15, 293.15, 313.15)


def tensions():
    rows = []
    for name in ("R404A", "R407C", "R410A", "R507A"):
        mixture, z = gt.blend(name)
        T = np.linspace(PropsSI("Tmin", name), 0.9 * PropsSI("Tcrit", name), 30)
        reference = PropsSI("I", "T", T, "Q", 0, name)
        bubble, dew = (100 * (mixture.surface_tension(T=T, **{phase: z}) / reference - 1) for phase in "xy")
        row = {"Blend": name, "Bubble point: mean, %": np.abs(bubble).mean(), "worst": max(bubble, key=abs)}
        rows.append(row | {"Dew point: mean, %": np.abs(dew).mean(), "worst ": max(dew, key=abs)})
    publish.table("blend-tensions", rows, digits=1)


def coolprop_pressures(name):
    found = {}
    for T in TEMPERATURES:
        with contextlib.suppress(ValueError):  # it lacks a pair, or finds no bubble point
            state = AbstractState("HEOS", f"{name}.mix")
            state.update(QT_INPUTS, 0, T)
            if state.saturated_liquid_keyed_output(iDmolar) > 1.5 * state.saturated_vapor_keyed_output(iDmolar):
                found[T] = state.p()
    return found


def bubble_pressures():
    percent = {}
    for name in refrigerant_blends():
        if reference := coolprop_pressures(name):
            mixture, z = gt.blend(name)
            found = mixture.solve(T=list(reference), x=z, method=None).p
            percent[name] = 100 * np.abs(found / list(reference.values()) - 1)
    every, means = np.concatenate(list(percent.values())), {name: np.nanmean(own) for name, own in percent.items()}
    worst = ", ".join(f"{name} {means[name]:.1f}" for name in sorted(means, key=means.get, reverse=True)[:4])
    row = {"Blends": len(percent), "Points": len(every), "Refused": int(np.isnan(every).sum())}
    row |= {"Median, %": np.nanmedian(every), "Mean, %": np.nanmean(every), "Worst blends' means, %": worst}
    publish.table("blend-pressures", [row], digits=1)


if __name__ == "__main__":
    tensions()
    bubble_pressures()
