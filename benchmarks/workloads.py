"""Kinds of state, each with a way to draw a mixture and a batch of states for it."""

import numpy as np

import gradtheory as gt

GASES = ["methane", "nitrogen", "hydrogen", "CO2", "ethane"]
OVER_WATER = [*GASES, "propane", "argon", "oxygen", "helium", "H2S", "carbon monoxide", "ethylene"]
LIGHT = ["nitrogen", "CO2", "ethane", "propane", "isobutane", "butane"]
LIQUIDS = ["pentane", "hexane", "heptane", "octane", "nonane", "decane", "dodecane", "hexadecane"]
LIQUIDS += ["isooctane", "cyclohexane", "methylcyclohexane", "benzene", "toluene", "p-xylene", "ethylbenzene"]
POLAR = ["methanol", "ethanol", "1-propanol", "2-propanol", "acetone", "acetonitrile", "acetic acid"]
POLAR += ["ethylene glycol", "propylene glycol", "1,4-dioxane", "dimethyl sulfoxide", "tetrahydrofuran"]
SOLVENTS = ["ethanol", "1-butanol", "acetone", "ethyl acetate", "chloroform", "toluene", "cyclohexane", "butanone"]


def pick(random, names, count=1):
    return random.choice(names, count, replace=False).tolist()


def conditions(random, count, T, p=None):
    """Draw T in K and p in MPa."""
    return {"T": random.uniform(*T, count)} | ({"p": 1e6 * random.uniform(*p, count)} if p else {})


def fractions(random, count, means):
    return random.dirichlet(60 * np.array(means) / sum(means) + 1, count)


def liquid(random, count, names):
    first = random.uniform(0.03, 0.97, count)
    return names, conditions(random, count, (285, 335)) | {"x": np.column_stack([first, 1 - first])}


def pure(random, count):
    return pick(random, LIQUIDS), conditions(random, count, (285, 400))


def gas_over_liquid(random, count):
    return pick(random, GASES[:3]) + pick(random, LIQUIDS), conditions(random, count, (300, 380), (1, 10))


def binary_flash(random, count):
    states = conditions(random, count, (310, 400), (1, 5)) | {"z": fractions(random, count, [0.7, 0.3])}
    return pick(random, GASES) + pick(random, LIQUIDS), states


def ten_components(random, count):
    feeds = fractions(random, count, [0.5, *[0.05] * 3, *[0.06] * 6])
    names = ["methane", *pick(random, LIGHT, 3), *pick(random, LIQUIDS, 6)]
    return names, conditions(random, count, (310, 390), (2, 14)) | {"z": feeds}


def gas_over_water(random, count):
    return [*pick(random, OVER_WATER), "water"], conditions(random, count, (295, 400), (0.5, 25))


def wet_gas(random, count):
    feeds = fractions(random, count, [0.4, *[0.02] * 4, 0.5])
    names = ["methane", *pick(random, [*LIGHT, "H2S", "hydrogen"], 4), "water"]
    return names, conditions(random, count, (300, 390), (2, 20)) | {"z": feeds}


def three_phases(random, count):
    feeds = fractions(random, count, [0.35, *[0.03] * 3, *[0.05] * 5, 0.3])
    names = ["methane", *pick(random, LIGHT, 3), *pick(random, LIQUIDS, 5), "water"]
    return names, conditions(random, count, (305, 380), (2, 12)) | {"z": feeds}


THREE_PHASES = "Three phases of ten components"
#: How each kind is drawn, and the states in a batch.
KINDS = {
    "Pure saturation": (pure, 4000),
    "A gas over a hydrocarbon": (gas_over_liquid, 4000),
    "Bubble point of two hydrocarbons": (lambda random, count: liquid(random, count, pick(random, LIQUIDS, 2)), 2000),
    "Binary flash from a feed": (binary_flash, 2000),
    "Flash of ten components": (ten_components, 400),
    "Bubble point of two solvents": (lambda random, count: liquid(random, count, pick(random, SOLVENTS, 2)), 400),
    "Aqueous liquid": (lambda random, count: liquid(random, count, [*pick(random, POLAR), "water"]), 300),
    "A gas over water": (gas_over_water, 200),
    "Wet gas of six components": (wet_gas, 50),
    THREE_PHASES: (three_phases, 6),
}


def draw(kind, seed, mixtures=12):
    """Return names and states. States that have other phases than their kind's are left out."""
    random, (make, count), found = np.random.default_rng(seed), KINDS[kind], []
    while len(found) < mixtures:
        names, states = make(random, count)
        kept = gt.Mixture(names).solve(**states, method=None).status == (
            "three_phases" if kind == THREE_PHASES else "ok"
        )
        if kept.mean() > 0.5:
            found.append((names, {key: values[kept] for key, values in states.items()}))
    return found
