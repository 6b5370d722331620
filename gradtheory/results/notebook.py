"""How results show in a notebook, and in print."""

import html
from typing import Any


class ShownAsText:
    """A result with `summary()` and `warnings`. It prints both, and a notebook shows the same."""

    def __str__(self: Any) -> str:
        return "\n".join([self.summary(), *(f"warning: {text}" for text in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def captioned(result: object, frame: Any, warnings: Any = ()) -> str:
    """Return a result's one line, its table as pandas shows it, and each warning once."""
    notes = "".join(f"<p>warning: {html.escape(text)}</p>" for text in warnings)
    return f"<p>{html.escape(repr(result).strip('<>'))}</p>{frame.to_html(max_rows=20, notebook=True)}{notes}"
