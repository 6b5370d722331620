import json

import pytest

import gradtheory as gt
from gradtheory.cli import run
from gradtheory.kernels.interface import nuclei
from gradtheory.solver import nuclei as solver

AIR = {"nitrogen": 0.7812, "oxygen": 0.2096, "argon": 0.0092}


@pytest.fixture
def nucleate(cli):
    def call(words):
        code, out, err = cli(f"nucleate {words} --json")
        assert code == 0, err
        return json.loads(out)

    return call


@pytest.fixture
def no_kernels(monkeypatch):
    def fail(*_):
        raise AssertionError("a kernel was called")

    for owner, name in ((nuclei, "nucleus_rows"), (nuclei, "spinodal_rows"), (solver, "solve_rows")):
        monkeypatch.setattr(owner, name, fail)


def test_a_blend_has_the_limit_of_its_components(nucleate):
    blend, z = gt.blend("R410A")
    plain = gt.Mixture(["R32", "R125"])
    limit = plain.nucleation_limit(p=101325, x=z)
    assert limit.T == pytest.approx(306.5, abs=2)
    for found in blend.nucleation_limit(p=101325), blend.nucleation_limit(p=101325, x=1):
        assert found.T == limit.T
    assert blend.spinodal(p=101325) == limit.spinodal_T
    for fractions in "", "--x 1", "--x R410A=1", f"--x {z[0]}":
        assert nucleate(f"R410A --p 1atm {fractions}")["T_K"] == pytest.approx(limit.T, rel=1e-7)
    vapour = plain.nucleation_limit(T=250, y=z)
    assert blend.nucleation_limit(T=250, y=1).p == vapour.p
    assert nucleate("R410A --T 250K --y 1")["p_MPa"] == pytest.approx(vapour.p / 1e6)
    assert blend.nucleus(T=[limit.T, 250], p=[101325, vapour.p]).kind.tolist() == ["bubble", "droplet"]


def test_fractions_may_be_those_of_the_ingredients(nucleate):
    y = [0.008, *(0.992 * share for share in AIR.values())]
    plain = gt.Mixture(["water", *AIR]).nucleus(T=250, p=8e4, y=y)
    assert plain.barrier == pytest.approx(52.2, abs=2)
    for fractions in "0.008,0.992", "0.8%", "water=0.008,air=0.992", ",".join(map(str, y)):
        found = nucleate(f"water air --T 250K --p 0.8bar --y {fractions}")
        assert found["barrier_kT"] == pytest.approx(plain.barrier, rel=1e-7)
    rows = nucleate("water air --T 250K --p 0.8bar --y 0.008:0.01:2")["rows"]
    assert (rows[0]["y_water"], rows[0]["barrier_kT"]) == pytest.approx((0.008, plain.barrier))
    humid, _ = gt.blend({"water": 0.008, "air": 0.992})
    assert humid.nucleus(T=250, p=8e4).barrier == pytest.approx(plain.barrier, rel=1e-7)


def test_a_sheet_gives_its_composition(nucleate, tmp_path):
    (tmp_path / "lpg.csv").write_text("component,mol %\npropane,60\nbutane,40\n")
    found, plain = nucleate("--fluid lpg.csv --p 1atm"), nucleate("propane butane --p 1atm --x 0.6")
    assert found["T_K"] == pytest.approx(plain["T_K"], rel=1e-7)


@pytest.mark.parametrize(
    ("words", "cure"),
    [
        ("R410A", "one of them for the limit, as in --p 1atm"),
        ("water air --T 250K --p 0.8bar", "fractions of water, air: with --x"),
        ("hexane heptane --p 1atm", "or with --y for a vapour"),
        ("water air --T 250K --y 0.1,0.2,0.7", "a fraction for each of water, air"),
        ("R410A --T 250K --y 0.1,0.2,0.7", "a fraction for each of R32, R125"),
        ("hexane heptane --p 1bar:2bar:3 --x 50,50", "write % after each"),
        ("R410A --p 1atm --x 1 --y 1", "one of --x"),
        ("R410A --p 1atm --rate 0", "--rate 1e12"),
        ("R410A --p 1atm --T 300K --rate 1", "Leave one of them out"),
        ("R410A --p -1atm --y 1", "p must be"),
        ("R410A --p 1atm --T 1e6K", "T must be"),
    ],
)
def test_a_refusal_says_what_to_type_before_a_kernel_runs(no_kernels, capsys, words, cure):
    assert run(["nucleate", *words.split()]) == 1
    assert cure in capsys.readouterr().err


def test_the_library_refuses_a_malformed_state_before_a_kernel_runs(no_kernels, binary):
    for call in binary.spinodal, binary.nucleation_limit:
        with pytest.raises(gt.InputError, match=r"row 1.*sum to 0\.9"):
            call(T=300, x=[[0.9, 0.1], [0.8, 0.1]])
    with pytest.raises(gt.InputError, match="tolerance"):
        binary.nucleation_limit(T=300, x=[0.9, 0.1], tolerance=1)


def test_typed_units_keep_the_basis_of_the_fractions(cli):
    printed = cli("nucleate pentane hexane --p 1atm --x 30wt% --units typed")[1]
    header, pentane = (line.split() for line in printed.strip().splitlines()[-3:-1])
    assert (header[1], pentane[:2]) == ("outer_mass", ["pentane", "0.3"])
