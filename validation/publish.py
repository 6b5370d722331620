"""Put a script's tables and figures into docs/."""

import json
import re
import sys
import warnings
from pathlib import Path

import pandas as pd

import gradtheory as gt
from gradtheory.figures.style import save_figure
from gradtheory.io import read_measurements

DOCS = Path(__file__).parents[1] / "docs"

warnings.simplefilter("ignore", gt.GradTheoryWarning)


def table(name, rows, digits=2):
    """Replace the table that follows `<!-- name -->` in the docs, and print it."""
    frame = pd.DataFrame(rows)

    def cell(value):
        return "" if pd.isna(value) else f"{value:.{digits}f}" if isinstance(value, float) else str(value)

    lines = [
        frame.columns,
        ["---"] * frame.shape[1],
        *(map(cell, row) for row in frame.astype(object).itertuples(index=False)),
    ]
    text = "".join(f"| {' | '.join(line)} |\n" for line in lines)
    print(f"{name}\n{text}")
    for page in DOCS.glob("*.md"):
        content, found = re.subn(
            rf"(<!-- {name} -->\n\n)(\|.*\n)*\n?", lambda match: f"{match[1]}{text}\n", page.read_text(encoding="utf-8")
        )
        if found:
            page.write_text(content, encoding="utf-8")
            return
    print(f"No page of the docs has a place for {name}.", file=sys.stderr)


def figure(name, drawing):
    save_figure(drawing, DOCS / "figures" / f"{name}.png")


def require_folder():
    if len(sys.argv) != 2:
        sys.exit(f"usage: python {sys.argv[0]} FOLDER    (the literature data; see docs/validation.md)")


def literature(name, *components):
    """Read a file from the folder of literature data that is named on the command line; all systems, or one."""
    require_folder()
    sets = read_measurements(Path(sys.argv[1], f"{name}.csv"))
    if not components:
        return sets
    mixture = gt.Mixture(components)
    (found,) = (
        points.arranged_for(mixture)
        for points in sets
        if len(points.components) == len(components) and points.fits(mixture)
    )
    return found


def write_sections(path, table):
    """Write a fitted table as JSON, with a line for each entry of each section."""
    sections = (
        f'"{name}": {{\n' + ",\n".join(f"{json.dumps(key)}: {json.dumps(own)}" for key, own in entries.items()) + "\n}"
        for name, entries in table.items()
    )
    path.write_text("{\n" + ",\n".join(sections) + "\n}\n", encoding="utf-8")
