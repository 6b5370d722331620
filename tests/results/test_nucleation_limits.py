"""Limits where the rate is not monotonic. Each state must be found again from its own rate."""

import json

import numpy as np
import pytest

import gradtheory as gt

#: The components, beta, T, p and the first component's share of the liquid.
STATES = {
    "gas that leaves on cooling": (["R134a", "nitrogen"], "auto", 251.4136, 30551679.0, 0.3815067),
    "stretched water": (["water", "pentane"], 0.0177, 248.8567, -89969283.0, 0.999975),
    "beside a second liquid": (["ethane", "R125"], 0.007705, 187.24476, -14414339.0, 0.438402),
    "a narrow window": (["propane", "H2S"], 0.015223, 178.82981, -34789634.0, 0.09982),
    "twice within 6 K": (["propane", "H2S"], 0.015223, 169.68256, -40999292.0, 0.063405),
    "twice, far apart": (["butane", "ethanol"], "auto", 227.1308, -2832003.0, 0.276123),
    "twice in T and in p": (["CO2", "p-xylene"], 0.007256, 266.68942, 5771237.0, 0.880107),
}


@pytest.mark.parametrize(("name", "sought"), [*((name, "T") for name in STATES), ("twice in T and in p", "p")])
def test_a_state_is_the_limit_at_its_rate_or_is_named_as_the_other(name, sought):
    names, beta, T, p, first = STATES[name]
    mixture, state = (
        gt.Mixture(names, beta=beta, demixing=0 if "ethanol" in names else "auto"),
        {"T": T, "p": p, "x": [first, 1 - first]},
    )
    rate = mixture.nucleus(**state).rate
    found = mixture.nucleation_limit(**state | {sought: None}, rate=rate)
    assert np.isclose([getattr(found, sought), found.other_limit], state[sought], rtol=1e-4).any()
    assert found.rate == pytest.approx(rate, rel=1e-3, abs=0)
    assert any("other limit" in text for text in found.warnings) == np.isfinite(found.other_limit)


def test_a_frozen_liquid_is_no_other_limit(binary):
    """In the model, isobutane cooled to 69 K would release its hydrogen at this rate too."""
    assert np.isnan(binary.nucleation_limit(p=1e5, x=[0.97, 0.03]).other_limit)


def test_the_command_shows_the_other_limit(cli):
    command = "nucleate butane ethanol --p -2.832MPa --x 0.276 --demixing 0"
    mixture = gt.Mixture(["butane", "ethanol"], demixing=0)
    rate = mixture.nucleus(T=227.13, p=-2.832e6, x=[0.276, 0.724]).rate
    code, out, err = cli(command, "--rate", rate)
    assert (code, "other limit           227.13 K" in out, "other limit" in err) == (0, True, True)
    assert json.loads(cli(command, "--rate", rate, "--json")[1])["other_limit_K"] == pytest.approx(227.13, abs=0.01)
