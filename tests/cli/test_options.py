import inspect
import subprocess
import sys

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
