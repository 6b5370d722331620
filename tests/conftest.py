import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import gradtheory as gt
from gradtheory.cli import run

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

DATA = Path(__file__).with_name("data")
CASES = {case["name"]: case for case in json.loads((DATA / "cases.json").read_text())}


def reference(name, order=slice(None), **changes):
    """Return the mixture and the state of a reference case."""
    case = CASES[name]
    options = {key: [row[order] for row in case[key][order]] for key in ("kij", "beta")}
    components = [gt.Component(**constants) for constants in case["components"]][order]
    state = {key: case[key] for key in "Tp" if key in case} | {key: case[key][order] for key in "xyz" if key in case}
    return gt.Mixture(components, **options | changes), state


@pytest.fixture(scope="session")
def binary():
    return gt.Mixture(["isobutane", "hydrogen"])


@pytest.fixture
def cli(capsysbinary, tmp_path, monkeypatch):
    """Run a command in an empty folder, and return its exit code, stdout and stderr."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)  # a worker may inherit one, to which tables would be cut

    def call(command, *more):
        capsysbinary.readouterr()
        code = run([*command.split(), *map(str, more)])
        return code, *(stream.decode() for stream in capsysbinary.readouterr())

    return call
