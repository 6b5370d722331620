"""Depletion tests: balances, and volumes against thermo."""

import json

import numpy as np
import pandas as pd
import pytest
from conftest import DATA
from thermo import PR78MIX

import gradtheory as gt

SHEET = DATA / "inputs" / "composition_sheet.csv"
NAMES = ["methane", "butane", "decane"]
FEEDS = {"bubble point": [0.5, 0.2, 0.3], "dew point": [0.88, 0.08, 0.04]}


@pytest.mark.parametrize("kind", ["cce", "cvd"])
def test_each_component_is_conserved_in_the_phases(kind):
    mixture, z = gt.read_fluid(SHEET)
    found = gt.deplete(mixture, z, T=373.15, kind=kind)
    assert set(found.status) == {"ok"}
    masses = np.array([component.molar_mass for component in mixture.components])
    rho = [
        fractions * (found.mass_densities[:, [k]] / (fractions @ masses)[:, None])
        for k, fractions in enumerate((found.x, found.y))
    ]
    gas_volume = (found.relative_volume if kind == "cce" else 1) - found.liquid_volume
    held = (found.liquid_volume[:, None] * rho[0] + gas_volume[:, None] * rho[1]) / rho[1][0].sum()
    np.testing.assert_allclose((held + found.produced) / z, 1, rtol=1e-9)
    np.testing.assert_allclose((found.remaining + found.produced) / z, 1, rtol=1e-9)
    assert np.all(np.diff(found.sigma) > 0)


@pytest.mark.parametrize("boundary", FEEDS)
def test_single_phases_have_thermos_volume(boundary):
    mixture, z = gt.Mixture(NAMES, eos="pr", kij=0.0), FEEDS[boundary]
    found = gt.deplete(mixture, z, T=380, p=[5e7, 1e7, 100])
    assert found.saturation.kind == boundary
    assert found.status.tolist() == ["single_phase", "ok", "ok", "single_phase"]
    assert found.liquid_volume[[1, 3]].tolist() == pytest.approx([float(boundary == "bubble point"), 0])
    constants = [[getattr(component, key) for component in mixture.components] for key in ("Tc", "pc", "omega")]
    states = [PR78MIX(*constants, z, T=380, P=p) for p in found.p]
    volumes = np.array([getattr(state, "V_g", None) or state.V_l for state in states])
    np.testing.assert_allclose(found.relative_volume[[0, 1, 3]], (volumes / volumes[1])[[0, 1, 3]], rtol=1e-7)


def test_refusals():
    mixture, z = gt.Mixture(NAMES), FEEDS["dew point"]
    with pytest.raises(gt.SinglePhaseError, match="no saturation pressure"):
        gt.deplete(mixture, z, T=700)
    for change, cause in [({"T": None}, "temperature"), ({"p": [-1]}, "p must"), ({"kind": "dle"}, "kind")]:
        with pytest.raises(gt.InputError, match=cause):
            gt.deplete(mixture, z, **{"T": 380} | change)
    with pytest.raises(gt.InputError, match=r"0\.9"):
        gt.deplete(mixture, [0.5, 0.2, 0.2], T=380)


def test_the_command(cli, tmp_path):
    words = "deplete methane butane decane --z 0.88,0.08 --T 380K --p 200bar,100bar --units typed"
    code, out, _ = cli(f"{words} --json -o steps.csv --plot steps.png")
    expected = gt.deplete(gt.Mixture(NAMES), FEEDS["dew point"], T=380, p=[2e7, 1e7], kind="cvd")
    assert code == 0
    assert [row["sigma_mN_m"] for row in json.loads(out)["cvd"]] == pytest.approx(1e3 * expected.sigma)
    assert pd.read_csv("steps.csv").p_bar.tolist() == pytest.approx([*expected.p / 1e5] * 2)
    assert (tmp_path / "steps.png").stat().st_size
    assert "the dew point is" in cli(words)[1]
