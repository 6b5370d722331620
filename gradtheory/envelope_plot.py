"""The path under which release 0.2.0 documented `figures.envelope`."""

from .figures.envelope import envelope_figure

__all__ = ["envelope_figure"]
