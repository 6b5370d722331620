"""The options that several commands share. A group is a dataclass: each field is an option of every command that
takes the group, and its methods turn the words into arguments of the library.
"""

import contextlib
import dataclasses
import functools
import inspect
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from ..errors import GradTheoryWarning, InputError, choose
from ..typed import feeds, fractions, parsing
from ..typed.series import read_series
from ..wording import say
from .output import progress_bar

if TYPE_CHECKING:
    from ..io.source import ReadOptions
    from ..io.units import Unit
    from ..measurements import Measurements
    from ..mixture import Mixture
    from ..parameters.components.component import Component
    from ..results.display import Display

COMPONENT_HELP = (
    "A name, formula, refrigerant or CAS number; smiles=CCO; a blend; a fraction, as cut:MW=200,SG=0.82 or "
    "cut:Tb=250C,API=41; or constants, as mine:Tc=408K,pc=36.3bar,omega=0.18,M=58.1g/mol."
)


def _method(text: str) -> str:
    from ..solver.states import METHODS

    return choose("method", text, METHODS)


Names = Annotated[list[str] | None, Argument(metavar="COMPONENTS...", help=COMPONENT_HELP, show_default=False)]
Components = Annotated[
    list[str] | None, Option("--components", "-c", help=f"Once for each, in order. {COMPONENT_HELP}")
]
Temperature = Annotated[str | None, Option("--T", "-T", help="With a unit: 25C, 298.15K.")]
Method = Annotated[str, Option(help="gradient, or a baseline: linear, parachor or butler.", callback=_method)]
ByMass = Annotated[bool, Option("--by-mass", help="Plain fractions, and any --q, are by mass.")]
Branch = Annotated[int, Option(help="Which of several solutions; 1 is the retrograde dew point.")]
Units = Annotated[
    str | None,
    Option(help="Of the results: typed, for the input's units and basis; or any of them, as in C,bar,mass."),
]
Json = Annotated[bool, Option("--json", help="Print JSON for programs.")]


@dataclass(frozen=True)
class ModelOptions:
    eos: Annotated[str | None, Option(help="auto (default), vtpr, cpa, pr or srk.")] = None
    influence: Annotated[str | None, Option(help="anchored (default), lin-duan-min or miqueu.")] = None
    kij: Annotated[
        list[str] | None,
        Option(help="auto (default), solubility, a number, or a/b=0.1 for each pair. Without --eos it means vtpr."),
    ] = None
    beta: Annotated[list[str] | None, Option(help="auto (default), a number, or a/b=0.2 for each pair.")] = None
    demixing: Annotated[list[str] | None, Option(help="Lambda: auto (default), a number, or a/b=1 for a pair.")] = None
    salt: Annotated[
        list[str] | None, Option(help="NaCl=1mol/kg, Na=60g/L or TDS=5wt%, once for each; or seawater.")
    ] = None
    surface: Annotated[str | None, Option(help="auto (default), or none: nothing fitted to mixtures' tensions.")] = None

    def arguments(self) -> dict[str, Any]:
        """Return the arguments of `Mixture` that were given."""
        given = {
            "eos": self.eos,
            "influence": self.influence,
            "surface": self.surface,
            "kij": parsing.pair_values("--kij", self.kij) if self.kij else None,
            "beta": parsing.pair_values("--beta", self.beta) if self.beta else None,
            "demixing": parsing.pair_values("--demixing", self.demixing) if self.demixing else None,
            "salts": parsing.salts(self.salt) if self.salt else None,
        }
        return {key: value for key, value in given.items() if value is not None}


@dataclass(frozen=True)
class FluidOptions(ModelOptions):
    fluid: Annotated[Path | None, Option(help="A composition sheet, Eclipse 300 deck or .MIX file.")] = None
    psat: Annotated[str | None, Option(help="Tune --fluid to a measured saturation pressure: 314bar@115C.")] = None
    cuts: Annotated[int | None, Option(help="The most pseudo-components for the C7+ of --fluid.")] = None
    shape: Annotated[float | None, Option(help="Of the plus fraction's gamma distribution; by default 1.")] = None
    stream: Annotated[str | None, Option(help="Which column, sheet or region of --fluid.")] = None

    def reservoir_fluid(self, names: Sequence[str] | None) -> "Mixture | None":
        """Return the mixture of --fluid and of the other components, or None without --fluid."""
        given: dict[str, Any] = {"cuts": self.cuts, "shape": self.shape, "stream": self.stream}
        if self.fluid is None:
            if unused := [key for key, value in (given | {"psat": self.psat}).items() if value is not None]:
                raise InputError(f"--{unused[0]} goes with --fluid.")
            return None
        from ..reservoir.fluid import read_fluid

        given |= parsing.measured_saturation(self.psat) if self.psat else {}
        return read_fluid(self.fluid, others=[*map(parsing.component, names or ())], **given, **self.arguments())[0]


@dataclass(frozen=True)
class MixtureOptions(FluidOptions):
    model_file: Annotated[
        Path | None, Option("--model", help="A saved mixture, in place of components and model options.")
    ] = None

    @property
    def inputs(self) -> list[Path | None]:
        return [self.model_file, self.fluid]

    def mixture(self, names: Sequence[str] | None) -> "Mixture":
        if self.fluid and self.model_file:
            raise InputError("--model holds every parameter, so it cannot be combined with --fluid.")
        return self.reservoir_fluid(names) or parsing.mixture(names, self.model_file, self.arguments())

    def draft(self, names: Sequence[str] | None) -> "Mixture":
        """Return the components in a model that needs no kernel, against which the other options can be checked."""
        if self.model_file:
            return self.mixture(names)
        measured = parsing.measured_saturation(self.psat) if self.psat and self.fluid else {}
        psat = None if measured else self.psat  # without a file it is refused
        defaults: dict[str, Any] = dict.fromkeys(("eos", "kij", "beta", "demixing", "salt"))
        plain = dataclasses.replace(self, influence="miqueu", psat=psat, **defaults)
        with warnings.catch_warnings(action="ignore", category=GradTheoryWarning):
            try:
                draft = dataclasses.replace(plain, eos="pr", kij=["0"]).mixture(names)
            except InputError:
                if not self.fluid:
                    raise
                draft = plain.mixture(names)  # a deck has its own equation of state
        if draft.ingredients and "T" in measured:
            draft.ingredients = dataclasses.replace(draft.ingredients, T=measured["T"])
        return draft

    def mixture_if_named(self, names: Sequence[str] | None) -> "Mixture | None":
        """Return None where the components are left to the data."""
        return self.mixture(names) if names or any(self.inputs) else self.reservoir_fluid(None)


@dataclass(frozen=True)
class StateOptions:
    T: Temperature = None
    p: Annotated[str | None, Option("--p", "-p", "--P", help="Absolute, with a unit: 3.9MPa, 39bar.")] = None
    x: Annotated[list[str] | None, Option("--x", help="The dense phase (bubble point): 0.3,0.7 or 30wt%,70wt%.")] = None
    y: Annotated[list[str] | None, Option("--y", help="The light phase (dew point), written as --x is.")] = None
    z: Annotated[list[str] | None, Option("--z", help="A feed, flashed at T and p.")] = None
    q: Annotated[str | None, Option("--q", help="The vapour's share of the moles, with T or p: 0.3 or 30%.")] = None
    q_mass: Annotated[str | None, Option("--q-mass", help="Its share of the mass: a refrigerant's quality.")] = None
    branch: Branch = 0
    by_mass: ByMass = False

    @property
    def phases(self) -> dict[str, list[str]]:
        return {key: texts for key, texts in (("x", self.x), ("y", self.y), ("z", self.z)) if texts}

    def numbers(self) -> dict[str, Any]:
        """Return T, p and the quality in SI units. A list or a range is an array."""
        if self.q is not None and self.q_mass is not None:
            raise InputError("Give one of --q (by moles) and --q-mass, with one of --T and --p.")
        texts = {"q": self.q, "q_mass": self.q_mass}
        qualities = (fractions.quality(key, text, self.by_mass) for key, text in texts.items() if text is not None)
        return parsing.conditions(self.T, self.p) | dict(qualities)

    def arguments(self, mixture: "Mixture") -> dict[str, Any]:
        """Return the state, with mole fractions. Only a condensate's own dew point brings a branch."""
        return feeds.completed(mixture, self.numbers(), self.phases, self.by_mass)

    def lists(self) -> set[str]:
        """Return which of T and p are lists without a range."""
        return {key for key, text in (("T", self.T), ("p", self.p)) if text and ":" not in text}

    def is_by_mass(self) -> bool:
        bases = [fractions.as_typed(f"--{key}", texts, self.by_mass).basis for key, texts in self.phases.items()]
        return self.by_mass or "mass" in bases

    def typed_units(self) -> "dict[str, Unit]":
        from ..io.units import split_quantity

        texts = {"T": (self.T, "temperature"), "p": (self.p, "pressure")}
        return {
            key: split_quantity(f"--{key}", read_series(f"--{key}", text).texts[0], kind)[1]
            for key, (text, kind) in texts.items()
            if text
        }

    def display(self, units: str | None) -> "Display":
        from ..io.shown_units import read_display

        return read_display(units, self.typed_units(), self.is_by_mass())


@dataclass(frozen=True)
class TableOptions:
    state: Annotated[
        str | None, Option(help="Which columns fix the state where a row has more: T,p or T,x and so on.")
    ] = None
    encoding: Annotated[str | None, Option(help="Of a text file, if it is guessed wrongly: cp1251.")] = None
    decimal: Annotated[str | None, Option(help="The decimal mark, . or , if it is ambiguous.")] = None
    sheet: Annotated[str | None, Option(help="The sheet of a workbook.")] = None
    ignore: Annotated[list[str] | None, Option(help="A column that is not to be read; once for each.")] = None
    T: Annotated[str | None, Option("--T", "-T", help="For all rows of a table that has none: 25C.")] = None
    p: Annotated[str | None, Option("--p", "-p", "--P", help="For all rows of a table that has none: 1atm.")] = None

    def conditions(self) -> dict[str, float]:
        texts = {"T": (self.T, "temperature"), "p": (self.p, "pressure")}
        return {key: parsing.number(f"--{key}", text, kind) for key, (text, kind) in texts.items() if text}

    def read_options(self) -> "ReadOptions":
        from ..io import ReadOptions

        return ReadOptions(self.encoding, self.decimal, self.sheet, tuple(self.ignore or ()))


@dataclass(frozen=True)
class DataOptions(TableOptions):
    gravity: Annotated[float, Option(help="m/s2 where a table's a2 was measured.")] = 9.80665

    def data_sets(
        self, sources: Sequence[str], components: "Sequence[str | Component] | Mixture | None"
    ) -> "list[Measurements]":
        return parsing.data_sets(sources, components, self.read_options(), self.gravity, self.state, self.conditions())


def mixture_with_data(
    data: Sequence[str], components: Sequence[str] | None, model: MixtureOptions, reading: DataOptions
) -> "tuple[Mixture, list[Measurements]]":
    """Return the mixture that is named, or else that of the data; and the data sets that it has the components of."""
    from ..mixture import Mixture

    options, named = model.arguments(), model.mixture_if_named(components)
    sets = reading.data_sets(data, named)
    mixture = named or Mixture(max(sets, key=lambda points: len(points.components)).components, **options)
    usable = [points for points in sets if points.fits(mixture)]
    if not usable or (named is None and len(usable) < len(sets)):
        systems = "; ".join(dict.fromkeys(points.name for points in sets))
        raise InputError(f"The data are of {systems}. Pick one system with --components.")
    if len(usable) < len(sets):
        say(f"note: {len(sets) - len(usable)} data sets of other components are not used.")
    return mixture, usable


@dataclass(frozen=True)
class RunOptions:
    threads: Annotated[int | None, Option(help="By default, all cores.")] = None
    scheduler: Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask scheduler.")] = None

    def __post_init__(self) -> None:
        if self.threads is not None and self.threads < 1:
            raise InputError(f"--threads must be a whole number of at least 1, not {self.threads}.")


def with_groups(command: Callable[..., Any]) -> Callable[..., Any]:
    """Return the command as Typer needs it, with the fields of each group in the place of the group's parameter."""
    own = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: item.annotation for name, item in own.items() if dataclasses.is_dataclass(item.annotation)
    }
    members = {name: inspect.signature(group).parameters for name, group in groups.items()}
    flat = [
        member.replace(kind=member.KEYWORD_ONLY)
        for name, item in own.items()
        for member in (members[name].values() if name in groups else [item])
    ]

    @functools.wraps(command)
    def gathered(**given: Any) -> Any:
        built = {name: group(**{key: given.pop(key) for key in members[name]}) for name, group in groups.items()}
        return command(**given, **built)

    gathered.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    gathered.__annotations__ = {item.name: item.annotation for item in flat}
    return gathered


@contextlib.contextmanager
def working(description: str, run: RunOptions) -> Iterator[None]:
    """Run a block's batches where the user asked, with a bar that counts their states."""
    from ..solver.execution import running

    with (
        progress_bar(description, None) as update,
        running(run.threads, run.scheduler, lambda rows: update(advance=rows)),
    ):
        yield
