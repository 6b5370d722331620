import inspect
import subprocess
import sys
from pathlib import Path

import pytest

import gradtheory as gt
from gradtheory.cli.options import ModelOptions


def test_help_imports_nothing_slow():
    program = (
        "import sys; from gradtheory.cli import run\n"
        "for command in '', 'predict', 'batch', 'validate', 'fit', 'sensitivity', 'components', 'hydrogen nozzle':\n"
        "    assert run([*command.split(), '--help']) == 0\n"
        "assert not {'numba', 'pandas', 'numpy', 'matplotlib'} & sys.modules.keys()"
    )
    subprocess.run([sys.executable, "-c", program], check=True, stdout=subprocess.DEVNULL)


@pytest.mark.parametrize("command", ["predict", "batch", "validate", "fit", "sensitivity", "components"])
def test_every_command_has_every_model_option(cli, command):
    text = cli(f"{command} --help")[1]
    assert [
        name for name in inspect.signature(ModelOptions).parameters if f"--{name}".replace("_", "-") not in text
    ] == []


def test_model_options_become_arguments_of_a_mixture():
    arguments = ModelOptions(eos="pr", kij=["methane/ethane=0.02"], beta=["0"]).arguments()
    assert arguments == {"eos": "pr", "kij": {("methane", "ethane"): 0.02}, "beta": 0.0}
    assert gt.Mixture(["ethane", "methane"], **arguments).parameters()["kij:ethane/methane"].value == 0.02


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("predict water -T25C -T30C", "--T is given more than once"),
        ("predict water --T=25C -T30C", "--T is given more than once"),
        ("components methane ethane --kij methane/ethane=0 --kij methane/ethane=0.1", "names methane/ethane twice"),
        ("components methane ethane --beta methane/ethane=0 --beta methane/ethane=0.1", "names methane/ethane twice"),
        ("components water --salt NaCl=1mol/kg --salt NaCl=2mol/kg", "names NaCl twice"),
        ("fit isobutane-hydrogen --weight sigma=1 --weight sigma=2", "names sigma twice"),
        ("fit isobutane-hydrogen --bound kij=0:1 --bound kij=0:2", "names kij twice"),
        ("sensitivity water --T 25C --uncertainty T=1K --uncertainty T=2K", "names T twice"),
    ],
)
def test_of_two_values_none_is_dropped(cli, command, words):
    code, _, said = cli(command)
    assert code == 1
    assert words in said


def test_validate_says_when_given_constants_do_not_count(cli):
    code, _, errors = cli("validate isobutane-hydrogen -c isobutane:Tc=410K -c hydrogen")
    assert code == 0
    assert "constants given for isobutane do not count" in " ".join(errors.split())
    Path("own.csv").write_text("T (K),sigma (mN/m)\n300,9.8\n")
    assert "do not count" not in cli("validate own.csv -c isobutane:Tc=410K")[2]
