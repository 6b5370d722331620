"""How results show in a notebook."""

import html
from typing import Any


class ShownAsText:
    """Shows what `print` does, warnings included."""

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def captioned(result: object, frame: Any, warnings: Any = ()) -> str:
    """Return a result's one line, its table as pandas shows it, and each warning once."""
    notes = "".join(f"<p>warning: {html.escape(text)}</p>" for text in warnings)
    return f"<p>{html.escape(repr(result).strip('<>'))}</p>{frame.to_html(max_rows=20, notebook=True)}{notes}"
