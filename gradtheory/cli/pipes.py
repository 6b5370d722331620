"""A reader that goes away, as `head` does, ends a command quietly and costs no file."""

import contextlib
import functools
import os
import sys
from collections.abc import Callable
from typing import Any, TextIO

PIPE_CLOSED = 141  # as if by SIGPIPE


def _discard(stream: TextIO) -> None:
    """Point a stream at nothing, so that no later flush can fail."""
    with open(os.devnull, "w") as nothing:
        os.dup2(nothing.fileno(), stream.fileno())


class Forgiving:
    """A stream for messages, which nobody need read: the work goes on when its pipe closes."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
            self._stream.flush()
        except BrokenPipeError:
            _discard(self._stream)
        return len(text)


def quiet_when_cut(command: Callable[..., Any]) -> Callable[..., Any]:
    """Return the command, ending without a word if stdout closes. Commands write their files before they print."""

    @functools.wraps(command)
    def guarded(**given: Any) -> Any:
        with contextlib.suppress(BrokenPipeError):
            code = command(**given)
            sys.stdout.flush()
            return code
        _discard(sys.stdout)
        return PIPE_CLOSED

    return guarded
