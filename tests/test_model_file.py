import json

import pytest
from conftest import DATA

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


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda document: document.update(version=99), "Upgrade"),
        (lambda document: document.update(format="other"), "not a saved model"),
        (lambda document: document["curves"].popitem(), "damaged"),
        (lambda document: document["components"][0].update(Tc=-1), "Tc of isobutane"),
        (lambda document: document["pairs"][0].update(beta="high"), "beta"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, damage, cause):
    document = json.loads((DATA / "model_v1.json").read_text())
    damage(document)
    (tmp_path / "model.json").write_text(json.dumps(document))
    with pytest.raises(gt.InputError, match=cause):
        gt.Mixture.load(tmp_path / "model.json")


def test_a_failed_write_leaves_the_earlier_file_and_nothing_else(tmp_path):
    def write_half():
        with files.replacing(tmp_path / "model.json", file_kinds.MODEL) as scratch:
            scratch.write_text("half")
            raise OSError(28, "No space left on device")

    (tmp_path / "model.json").write_text(earlier := '{"format": "gradtheory-model"}')
    with pytest.raises(gt.InputError, match="No space left"):
        write_half()
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("model.json", earlier)]
