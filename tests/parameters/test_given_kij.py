"""A kij keeps the meaning that it has in VTPR, and takes association away only where it must."""

import pytest

import gradtheory as gt


@pytest.mark.parametrize("gas", ["methane", "CO2", "hydrogen"])
def test_a_kij_between_two_without_bonds_leaves_water_as_it_is(gas):
    names, kij = [gas, "decane", "water"], {(gas, "decane"): 0.07}
    mixture, dry, wet = gt.Mixture(names, kij=kij), [0.5, 0.5, 0], [0.5, 0, 0.5]
    assert mixture.model.eos == "cpa"
    found, plain = (item.interface(T=320, p=3e6, z=dry) for item in (mixture, gt.Mixture(names, eos="vtpr", kij=kij)))
    assert (found.sigma, found.x[0]) == pytest.approx((plain.sigma, plain.x[0]), rel=1e-5)
    found, usual = (item.interface(T=320, p=5e6, z=wet) for item in (mixture, gt.Mixture(names)))
    assert (found.sigma, found.x[0]) == pytest.approx(
        (usual.sigma, usual.x[0]), rel=0.02 if gas == "hydrogen" else 1e-9
    )


@pytest.mark.parametrize("kij", [0.1, {("CO2", "water"): 0.1}])
def test_a_kij_that_changes_the_equation_is_the_first_warning(kij):
    mixture = gt.Mixture(["CO2", "water"], kij=kij)
    assert "A kij for water chooses the equation vtpr" in mixture.interface(T=210, p=3e5).warnings[0]
    assert "A kij for water" in next(iter(mixture.solve(T=[320, 330], p=3e6).warnings))
    for eos in ("vtpr", "cpa"):
        assert "A kij for" not in " ".join(gt.Mixture(["CO2", "water"], eos, kij=kij).interface(T=320, p=3e6).warnings)


def test_auto_is_the_default_however_it_is_spaced():
    names, state = ("water", "CO2"), {"T": 320, "p": 5e6}
    spaced = gt.Mixture(names, kij={names: " Auto"}, beta={names: "auto "})
    assert spaced.surface_tension(**state) == gt.Mixture(names).surface_tension(**state)


def test_a_kij_that_is_nan_is_said_to_be_no_number():
    with pytest.raises(gt.InputError, match="must be a number"):
        gt.Mixture(["methane", "decane"], kij={("methane", "decane"): float("nan")})
