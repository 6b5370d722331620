"""How results show in a notebook, in print and in a figure."""

import html
import importlib
import os
from typing import Any


class Drawn:
    """A result that can draw itself."""

    def figure(self) -> Any:
        """Return its Matplotlib figure."""
        # On demand: the figures build on the results, and Matplotlib is slow to load.
        return importlib.import_module("gradtheory.figures.results").figure_of(self)

    def plot(self, path: str | os.PathLike[str] | None = None) -> Any:
        """Return its figure, and save that as PNG, SVG or PDF if a path is given."""
        figure = self.figure()
        if path is not None:
            importlib.import_module("gradtheory.figures.style").save_figure(figure, path)
        return figure


class ShownAsText(Drawn):
    """A result with `summary()` and `warnings`. It prints both, and a notebook shows the same."""

    def __str__(self: Any) -> str:
        return "\n".join([self.summary(), *(f"warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def captioned(result: object, frame: Any, warnings: Any = ()) -> str:
    """Return a result's one line, its table as pandas shows it, and each warning once."""
    notes = "".join(f"<p>warning: {html.escape(text)}</p>" for text in warnings)
    return f"<p>{html.escape(repr(result).strip('<>'))}</p>{frame.to_html(max_rows=20, notebook=True)}{notes}"
