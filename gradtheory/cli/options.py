"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

COMPONENT_HELP = (
    "A name, formula, refrigerant or CAS number; a fraction, as cut:M=200g/mol,SG=0.82 or cut:Tb=250C,SG=0.82; or "
    "constants, as mine:Tc=408K,pc=36.3bar,omega=0.18,M=58.1g/mol."
)

Names = Annotated[list[str] | None, Argument(metavar="COMPONENTS...", help=COMPONENT_HELP, show_default=False)]
Components = Annotated[
    list[str] | None, Option("--components", "-c", help=f"Once for each, in order. {COMPONENT_HELP}")
]
ModelFile = Annotated[Path | None, Option("--model", help="A saved mixture, in place of components and model options.")]
Eos = Annotated[str | None, Option(help="vtpr (default) or pr.")]
Influence = Annotated[str | None, Option(help="anchored (default), lin-duan-min or miqueu.")]
Kij = Annotated[list[str] | None, Option(help="auto (default), solubility, a number, or a/b=0.1 for each pair.")]
Beta = Annotated[list[str] | None, Option(help="A number (default 0), or a/b=0.2 for each pair.")]

Temperature = Annotated[str | None, Option("--T", "-T", help="With a unit: 25C, 298.15K.")]
Pressure = Annotated[str | None, Option("--p", "-p", "--P", help="Absolute, with a unit: 3.9MPa, 39bar.")]
Dense = Annotated[list[str] | None, Option("--x", help="Mole fractions of the dense phase (bubble point): 0.3,0.7.")]
Light = Annotated[list[str] | None, Option("--y", help="Mole fractions of the light phase (dew point).")]
Feed = Annotated[list[str] | None, Option("--z", help="Mole fractions of a feed, flashed at T and p.")]
Method = Annotated[str, Option(help="gradient, or a baseline: linear or parachor.")]
Branch = Annotated[int, Option(help="Which of several solutions; 1 is the retrograde dew point.")]

State = Annotated[str | None, Option(help="Which columns fix the state where a row has more: T,p or T,x and so on.")]
Encoding = Annotated[str | None, Option(help="Of a text file, if it is guessed wrongly: cp1251.")]
Decimal = Annotated[str | None, Option(help="The decimal mark, . or , if it is ambiguous.")]
Sheet = Annotated[str | None, Option(help="The sheet of a workbook.")]
Gravity = Annotated[float, Option(help="m/s2 where a table's a2 was measured.")]

Threads = Annotated[int | None, Option(help="By default, all cores.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")]
Json = Annotated[bool, Option("--json", help="Print JSON for programs.")]
