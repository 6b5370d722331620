"""Wrong input is refused at once, also when no kernel has been compiled yet."""

import os
import subprocess
import sys

COMMANDS = """
predict ethanol water --T 25C --x 0.5,0.2
predict ethanol water --T 20C:30C:3 --x 50wt%,20wt%
predict ethanol water --T 25C --x 50wt%,50mol%
predict ethanol water --T 25C
predict ethanol water --T 25C --x 0.5 --y 0.5
predict ethanol water --T 25C --x 0.5 --method gradiant
predict ethanol water --T 25C --x 0.5 --kij ethanol/wter=0.1
predict ethanol water --T 25C --x 0.5 --beta 2
predict ethanol water --T 25C --x 0.5 --surface off
predict ethanol water --T 25C --x 0.5 --units furlong
predict ethanol water --T 25C --x 0.5 --plot nowhere/profile.png
predict ethanol --T 25C --salt NaCl=1mol/kg
predict water --T -300C
predict water --p 5000bar
predict water --T 25C --q 30
predict water --T 25C --branch 1
predict R410A --T 0C --p 5bar --q 0.5
predict water --T 25C --method parachor --plot profile.png
predict R410A propane --T 0C
predict --fluid gas.csv --T 3000K
predict --fluid gas.csv --T 300K --z 0.5,0.1,0.1
envelope methane butane --z 0.5,0.2
envelope methane butane
envelope methane butane --z 0.5 --p-min 0bar
deplete methane decane --z 0.5
deplete methane decane --T 60C --z 0.5,0.2
deplete methane decane --T 60C --z 0.5 --method nope
nucleate heptane toluene --T 400K --x 0.5,0.2
nucleate pentane --T 5000K
sensitivity heptane toluene --T 25C --x 0.5 --sweep kji=0:1:3
sensitivity heptane toluene --T 25C --x 0.5 --uncertainty T=0.5
sensitivity heptane toluene --T 25C --x 0.5 --sobol T=1% --samples 1
sensitivity heptane toluene --T 25C --x 0.5 --threads 0
components water --T 0K
batch gas.csv -c water --method nope
batch gas.csv -c water -o results.doc
batch gas.csv -c water --T 0K
batch absent.csv -c water
fit isobutane-hydrogen --fit kji
"""
PROGRAM = """
import sys
import gradtheory as gt
from gradtheory.cli import run
from gradtheory.kernels.runtime import build

build._with_progress = lambda *_: sys.exit(f"compiled for: {now}")
for now in sys.argv[1].strip().splitlines():
    assert run(now.split()) == 1, now

mix, good = gt.Mixture(["isobutane", "hydrogen"], eos="pr", influence="miqueu"), {"T": 300.0, "p": 2e6}
for now in (
    "mix.interface(T=300.0, x=[0.5, 0.2])",
    "mix.interface(T=-5.0, p=2e6)",
    "mix.interfaces(T=300, p=1e10, z=[0.5, 0.5])",
    "mix.surface_tension(T=300, z=[0.5, 0.5], q=30)",
    "mix.derivatives(T=300, y=[-0.5, 1.5])",
    "mix.interface(**good, method='nope')",
    "mix.envelope([0.5, 0.2])",
    "mix.solve(**good, vary={'nope': 1.0})",
    "gt.studies.sweep(mix, {'nope': [1.0]}, **good)",
    "gt.Mixture(['water', 'ethanol'], kij='nope')",
):
    try:
        eval(now)
    except gt.InputError:
        continue
    sys.exit(f"accepted: {now}")
"""


def test_wrong_input_compiles_nothing(tmp_path):
    (tmp_path / "gas.csv").write_text("component,mol %\nmethane,80\npropane,15\nhelium,5\n")
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, COMMANDS],
        env=os.environ | {"GRADTHEORY_CACHE_DIR": str(tmp_path / "cache")},
        cwd=tmp_path,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
