"""What users of other tools run into, and input that must be refused."""

import numpy as np
import pytest
from oracle import Oracle

import gradtheory as gt


def test_fractions_of_zero_and_one_and_traces(binary):
    pure = gt.Mixture(["isobutane"]).interface(T=300)
    for x in ([1, 0], {"isobutane": 1}):
        assert binary.interface(T=300, x=x).sigma == pytest.approx(pure.sigma, rel=1e-12)
    for trace in (1e-10, 1e-30):
        found = binary.interface(T=300, x=[1 - trace, trace])
        assert found.sigma == pytest.approx(pure.sigma, rel=1e-7)
        assert found.x[1] == pytest.approx(trace, rel=1e-9, abs=0)
    assert np.isnan(binary.interface(T=300, y=[1, 0]).enrichment["hydrogen"])


def test_a_flash_that_condenses_only_a_trace():
    found = gt.Mixture(["methane", "eicosane"]).interface(T=250, p=1e6, z=[1 - 1e-10, 1e-10])
    assert found.sigma == pytest.approx(gt.Mixture(["methane", "eicosane"]).interface(T=250, p=1e6).sigma, rel=1e-8)


def test_a_vapour_that_is_nearly_empty():
    mixture = gt.Mixture(["eicosane"])
    found = mixture.interface(T=311)
    assert found.p < 0.05
    assert found.sigma == pytest.approx(mixture.components[0].tension(311), rel=1e-6)


def test_integers_serve_for_floats(binary):
    assert binary.interface(T=300, p=3_000_000).sigma == binary.surface_tension(T=np.array([300]), p=[3e6])[0]


def test_a_cold_mixture_rich_in_hydrogen_takes_the_right_roots():
    mixture = gt.Mixture(["hydrogen", "methane"])
    found = mixture.interface(T=95, p=2e7, z=[0.95, 0.05])
    assert found.x["methane"] > 0.8 > 0.1 > found.y["methane"]
    assert Oracle(mixture, 95).least_distance(found.y, 2e7) > -1e-9


def test_a_dense_gas_is_not_split():
    with pytest.raises(gt.SinglePhaseError):
        gt.Mixture(["methane", "ethane", "CO2"]).interface(T=260, p=3e7, z=[0.8, 0.1, 0.1])


def test_phases_are_told_apart_by_mass_density():
    found = gt.Mixture(["CO2", "decane"]).interface(T=344.3, p=11e6)
    assert found.dense.mass_density > found.light.mass_density
    assert found.x["decane"] > 10 * found.y["decane"]


def test_a_pure_liquid_with_T_and_p_gets_its_saturated_tension():
    water = gt.Mixture(["water"])
    with pytest.warns(gt.GradTheoryWarning, match="saturat"):
        found = water.interface(T=298.15, p=101325)
    assert found.sigma == pytest.approx(0.07197, rel=1e-3)
    assert found.p < 4000


def test_rounded_fractions_are_scaled_with_a_note():
    mixture = gt.Mixture(["hexane", "octane", "decane"])
    with pytest.warns(gt.GradTheoryWarning, match="scaled"):
        found = mixture.interface(T=300, x=[0.333] * 3)
    assert found.sigma == pytest.approx(mixture.interface(T=300, x=[1 / 3] * 3).sigma, rel=1e-12)


def test_an_oil_with_pseudo_components_and_zeros():
    names = ["nitrogen", "CO2", "H2S", "C1", "C2", "C3", "isobutane", "nC4", "isopentane", "C5", "C6"]
    cuts = [
        gt.Component.petroleum_fraction(f"cut {M}", molar_mass=M, specific_gravity=S)
        for M, S in ((0.11, 0.76), (0.17, 0.82), (0.26, 0.87), (0.39, 0.92))
    ]
    z = np.array([0, 2, 0, 45, 7, 5, 1, 2, 0, 2, 3, 12, 10, 7, 4]) / 100
    found = gt.Mixture([*names, *cuts]).interface(T=360, p=1.2e7, z=z)
    present = [item for item, share in zip([*names, *cuts], z, strict=True) if share]
    assert found.sigma == gt.Mixture(present).interface(T=360, p=1.2e7, z=z[z > 0]).sigma
    assert 1e-3 < found.sigma < 15e-3


def test_model_names_in_any_case_mean_the_same_model(binary):
    assert (
        gt.Mixture(binary.names, eos="CPA", influence="Anchored").interface(T=300, p=3e6).sigma
        == binary.interface(T=300, p=3e6).sigma
    )


@pytest.mark.parametrize(
    ("state", "error", "cause"),
    [
        ({"T": 300, "p": 3.9}, gt.SinglePhaseError, "unit of p"),
        ({"T": 300, "p": 3.9e9}, gt.InputError, "100 MPa"),
        ({"T": 500, "p": 3e6}, gt.SinglePhaseError, "critical"),
        ({"T": 500, "x": [0.9, 0.1]}, gt.SinglePhaseError, "critical"),
        ({"T": -5, "p": 3e6}, gt.InputError, "T must be"),
        ({"T": np.nan, "x": [1, 0]}, gt.InputError, "T must be"),
        ({"T": 300, "p": np.inf}, gt.InputError, "p must be"),
        ({"T": 300, "x": [0.5, 0.3]}, gt.InputError, "sum to 1"),
        ({"T": 300, "x": [1.1, -0.1]}, gt.InputError, "not negative"),
        ({"T": 300, "x": [np.nan, 1]}, gt.InputError, "Mole fractions"),
        ({"T": 300, "x": 0.5}, gt.InputError, "2 mole fractions"),
        ({"T": "300", "p": 3e6}, gt.InputError, "must be a number"),
        ({"T": 300}, gt.InputError, "does not fix"),
        ({"T": 300, "p": 3e6, "y": [1, 0]}, gt.InputError, "does not fix"),
        ({"T": [300, 310], "p": 3e6}, gt.InputError, "one state"),
        ({"T": 300, "p": 3e6, "method": "lineer"}, gt.InputError, "Did you mean 'linear'"),
    ],
)
def test_a_bad_state_names_its_cause_in_one_line(binary, state, error, cause):
    with pytest.raises(error, match=cause) as caught:
        binary.interface(**state)
    assert "\n" not in str(caught.value)


@pytest.mark.parametrize(
    ("names", "options", "cause"),
    [
        (["CO2", "carbon dioxide"], {}, "repeated"),
        ([], {}, "1 to 30"),
        (["methane"], {"eos": "vtrp"}, "Unknown eos"),
        (["methane"], {"influence": "ancored"}, "Did you mean 'anchored'"),
        (["methane", "ethane"], {"kij": [[0, 0.1], [0.2, 0]]}, "symmetric"),
        (["methane", "ethane"], {"kij": np.nan}, "kij of methane/ethane"),
        (["methane", "ethane"], {"kij": {("methane", "water"): 0.1}}, "not in the mixture"),
        (["methane", "ethane"], {"beta": -0.1}, "beta of"),
    ],
)
def test_a_bad_mixture_names_its_cause(names, options, cause):
    with pytest.raises(gt.InputError, match=cause):
        gt.Mixture(names, **options)
