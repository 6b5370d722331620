"""Compare several models with several data sets, and write what comes of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from ..errors import InputError, choose
from ..file_kinds import REPORT
from ..files import PathLike, write_text
from ..io.measurements import Components, as_measurements, one_or_several
from ..mixture import Mixture
from ..results.display import USUAL, Display
from ..results.notebook import Drawn, captioned
from ..results.solutions import warn
from .comparison import Comparison, ModelChoice, compare
from .datasets import BUNDLED

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Validation(Drawn):
    comparisons: tuple[Comparison, ...]

    def __repr__(self) -> str:
        return f"<Validation of {', '.join(dict.fromkeys(item.model for item in self.comparisons))}; deviations in %>"

    def _repr_html_(self) -> str:
        return captioned(self, self.summary)

    @property
    def summary(self) -> pd.DataFrame:
        """A row for each system and model: points, failures, and AAD, bias and worst deviation in %."""
        return pd.DataFrame([comparison.summary() for comparison in self.comparisons])

    @property
    def points(self) -> pd.DataFrame:
        return self.points_in(USUAL)

    def points_in(self, display: Display) -> pd.DataFrame:
        """Return `points` in other units."""
        table = pd.concat([comparison.points(display) for comparison in self.comparisons], ignore_index=True)
        return table[sorted(table, key=lambda name: name in ("status", "reason", "warnings"))]

    @property
    def overall(self) -> pd.DataFrame:
        """A row for each model, over the points of all systems."""
        rows = [
            {"model": model, "points": len(points), "failures": int((points.status != "ok").sum())}
            | {f"{key}_aad": points[f"{key}_deviation_percent"].abs().mean() for key in ("sigma", "a2")}
            for model, points in self.points.groupby("model", sort=False)
        ]
        return pd.DataFrame(rows).dropna(axis=1, how="all")

    def figure(self) -> "Figure":
        """Return each data set with the curves of all its models, as a Matplotlib figure."""
        from ..figures.validation import isotherm_figure

        return isotherm_figure(*self.comparisons)

    def write_report(self, path: PathLike) -> None:
        """Write one self-contained HTML page."""
        from .report import render

        write_text(path, REPORT, render(self.comparisons, self.summary, self.overall))


def _unbundled(item: Any) -> Any:
    if isinstance(item, str) and not Path(item).suffix and not Path(item).exists():
        return BUNDLED[choose("bundled data set", item, BUNDLED)]()
    return item


def validate(
    data: Any = None,
    models: str | Mixture | Sequence[str | Mixture] | Mapping[str, ModelChoice] = "default",
    *,
    components: Components = None,
    **reading: Any,
) -> Validation:
    """Compare each data set with each model. A point without a result is counted as a failure, never dropped.

    Args:
        data: `Measurements`, a path, a DataFrame or a name in BUNDLED, or a list of those. By default, all of BUNDLED.
        models: names in MODELS, mixtures, or a mapping from labels to either or to arguments of `Mixture`. A mixture
            is compared with the data sets whose components it has.
        components: of tables that do not name their own; by default those of the first mixture among the models.
        reading: further arguments of `gradtheory.io.read_measurements`, such as a `T` for all rows.
    """
    if not isinstance(models, Mapping):
        listed = [models] if isinstance(models, str | Mixture) else models
        models = {model if isinstance(model, str) else f"mixture {k}": model for k, model in enumerate(listed, 1)}
    components = components or next((model for model in models.values() if isinstance(model, Mixture)), None)
    sets = as_measurements(
        [*map(_unbundled, one_or_several(list(BUNDLED) if data is None else data))], components, **reading
    )
    if not sets or not models:
        raise InputError("Validation needs at least one data set and one model.")
    for label, model in models.items():
        if isinstance(model, Mixture):
            others = [points.name for points in sets if not points.fits(model)]
            if len(others) == len(sets):
                raise InputError(
                    f"The model {label} is of {'/'.join(model.names)}, but the data are of {', '.join(others)}."
                )
            if others:
                warn([f"The model {label} lacks components of {', '.join(others)}, so it is not compared there."])
    return Validation(
        tuple(
            compare(points, label, model)
            for points in sets
            for label, model in models.items()
            if not isinstance(model, Mixture) or points.fits(model)
        )
    )
