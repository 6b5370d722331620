import contextlib
import functools
import json
import operator

import pytest
from conftest import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

import gradtheory as gt
from gradtheory import file_kinds, files


def test_a_saved_mixture_gives_the_same_numbers_sources_and_warnings(tmp_path):
    own = gt.Component.from_name("decane", kappa=lambda T: 1e-18 * (T / 300) ** 0.3)
    mixture = gt.Mixture(
        [own, "kerosene", "CO2"], kij={("decane", "CO2"): lambda T: 0.01 * (T - 200) ** 0.5}, beta=0.1
    ).adjusted({"kij_slope:kerosene/CO2": 1e-4})
    mixture.save(tmp_path / "first.json")
    loaded = gt.Mixture.load(tmp_path / "first.json")
    before, after = (item.interface(T=330, p=4e6, z=[0.2, 0.2, 0.6]) for item in (mixture, loaded))
    assert (after.sigma, after.warnings) == (before.sigma, before.warnings)
    assert loaded.parameters(330) == mixture.parameters(330)
    loaded.save(tmp_path / "second.json")
    assert (tmp_path / "second.json").read_bytes() == (tmp_path / "first.json").read_bytes()


def test_a_file_of_format_1_keeps_opening():
    mixture = gt.Mixture.load(DATA / "model_v1.json")
    assert mixture.interface(T=298.15, p=3.929e6).sigma == pytest.approx(0.00904382437, rel=1e-6)
    assert "fitted to sigma" in mixture.parameters()["kij:isobutane/hydrogen"].source


def test_a_file_of_format_2_keeps_opening():
    mixture = gt.Mixture.load(DATA / "model_v2.json")
    found = mixture.interface(T=310.0, x=[0.95, 0.05])
    assert found.sigma == pytest.approx(0.0422733747, rel=2e-6)
    assert (mixture.salts, found.trained_pairs) == ({"NaCl": 0.5}, ("water/ethanol",))


def test_a_file_of_format_3_keeps_opening():
    mixture = gt.Mixture.load(DATA / "model_v3.json")
    found = mixture.interface(T=300.0, x=[0.95, 0.05, 0])
    assert (found.sigma, found.evidence) == (pytest.approx(0.0432294971, rel=2e-6), "fitted")
    assert mixture.surface_tension(T=320, p=5e6, z=[0.5, 0, 0.5]) == pytest.approx(0.0464328983, rel=2e-6)


@pytest.mark.parametrize(
    ("version", "state", "evidence"),
    [(1, {"T": 298.15, "p": 3e6}, "predicted"), (2, {"T": 298.15, "x": [0.95, 0.05]}, "fitted")],
)
def test_an_old_file_gains_records_and_is_saved_anew_with_its_old_numbers(version, state, evidence, tmp_path):
    old = gt.Mixture.load(DATA / f"model_v{version}.json")
    old.save(path := tmp_path / "model.json")
    before, after = old.interface(**state), gt.Mixture.load(path).interface(**state)
    assert json.loads(path.read_text())["version"] == 3
    assert (after.sigma, after.evidence) == (before.sigma, before.evidence) == (before.sigma, evidence)


@pytest.fixture(params=[1, 3])
def edited(request, tmp_path):
    """Return a function that loads the stored model after an edit to its document, in each version of the format."""
    path = tmp_path / "model.json"
    gt.Mixture.load(DATA / "model_v1.json").save(path)
    text = (DATA / "model_v1.json" if request.param == 1 else path).read_text()

    def load(edit):
        edit(document := json.loads(text))
        path.write_text(json.dumps(document))
        return gt.Mixture.load(path)

    return load


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda document: document.update(version=99), "Upgrade"),
        (lambda document: document.update(format="other"), "not a saved model"),
        (lambda document: document.update(eos="pc-saft"), "Unknown eos"),
        (lambda document: document.update(eos="pr"), "eos"),
        (lambda document: document.update(influence="miqueu"), "influence"),
        (lambda document: document.update(kij=0.1), "unknown key 'kij'"),
        (lambda document: document["curves"].popitem(), "missing"),
        (lambda document: document["components"][0].update(Tc=-1), "Tc of isobutane"),
        (lambda document: document["components"][0].update(kappa=3e-19), "kappa of"),
        (lambda document: document["components"][1].update(shift=0.0), "shift of"),
        (lambda document: document["components"][0].update(freezing_point=300), "freezing_point of"),
        (lambda document: document["components"][0]["model"].update(kappa=-1e-19), "kappa of isobutane"),
        (lambda document: document["components"][1]["model"].update(shift=1e-3), "covolume"),
        (lambda document: document["pairs"][0].update(beta="high"), "beta"),
        (lambda document: document["pairs"][0].update(kij=2.5), "kij of isobutane/hydrogen"),
        (lambda document: document["pairs"][0].update(kij_=0.1), "Did you mean 'kij'"),
        (lambda document: document["pairs"].append(document["pairs"][0]), "repeated"),
        (lambda document: document["pairs"].clear(), "missing"),
    ],
)
def test_a_damaged_file_is_refused(edited, damage, cause):
    with pytest.raises(gt.InputError, match=cause):
        edited(damage)


@pytest.mark.parametrize("name", ["shift:isobutane", "kappa:isobutane", "anchor:isobutane", "cap:isobutane", "kij"])
@pytest.mark.parametrize("cut", ["end", "last pieces", "middle", "start", "cleanly"])
def test_a_curve_that_is_cut_short_is_refused(edited, name, cut):
    def damage(document):
        table = document["curves"][name.replace("kij", "kij:isobutane/hydrogen")]
        half = len(table) // 2
        parts = {"end": table[:half], "last pieces": table[:half] + table[-1:], "start": table[half:]}
        parts |= {"middle": table[:2] + table[half:], "cleanly": [*table[:half], table[half][:1]]}
        table[:] = parts[cut]

    with pytest.raises(gt.InputError, match="cut short"):
        edited(damage)


def test_an_edit_of_what_the_solver_reads_takes_effect(edited):
    mixture = edited(lambda document: document["pairs"][0].update(kij=0.1, beta=0.2))
    fresh = gt.Mixture(mixture.components, kij=0.1, beta=0.2)
    assert mixture.surface_tension(T=300, p=3e6) == pytest.approx(fresh.surface_tension(T=300, p=3e6), rel=1e-3)


def places(node, path=()):
    yield path
    if isinstance(node, dict | list) and path[:1] != ("seals",):
        for key in node if isinstance(node, dict) else range(min(len(node), 2)):
            yield from places(node[key], (*path, key))


@given(
    path=st.sampled_from(list(places(json.loads((DATA / "model_v1.json").read_text())))[1:]),
    value=st.sampled_from([None, True, -1.5, 10**400, "text", [], [[1]], {}, {"curve": 3}]),
)
@settings(max_examples=150)
def test_a_value_of_any_type_anywhere_loads_or_is_refused_by_name(edited, path, value):
    def replace(document):
        functools.reduce(operator.getitem, path[:-1], document)[path[-1]] = value

    with contextlib.suppress(gt.InputError):
        mixture = edited(replace)
        assert mixture.solve(T=300, p=3e6).status in ("ok", "single_phase")
        assert mixture.parameters()


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    def write_half():
        with files.replacing(tmp_path / "model.json", file_kinds.MODEL) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "model.json").write_text(earlier := '{"format": "gradtheory-model"}')
    with pytest.raises(gt.InputError, match="No space left"):
        write_half()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.json", earlier)]
