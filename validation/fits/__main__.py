"""Make all of gradtheory/parameters/data/ anew. Each fit rests on those before it.

python -m validation.fits FOLDER
"""

import subprocess
import sys

from validation import publish

ORDER = (
    "structures",
    "fluids",
    "pure_tensions",
    "hydrogen_kij",
    "hydrogen_crowding",
    "refrigerant_kij",
    "polar_equilibria",
    "mutual_solubility",
    "water",
    "henry",
    "gas_solubility",
    "demixing",
    "crude_oils",
    "surface",
    "refrigerant_surface",
    "interval",
)

publish.require_folder()
for name in ORDER:
    print(f"== {name}", flush=True)
    # Each in its own process, which reads the tables that the others wrote.
    subprocess.run([sys.executable, "-m", f"{__package__}.{name}", sys.argv[1]], check=True)
