"""The server. It listens on the loopback address alone, and reads and writes no file that a request names."""

import contextlib
import io
import logging
import re
import socket
import threading
import urllib.parse
import warnings
from collections.abc import Iterator
from typing import Any

import flask
from werkzeug.exceptions import Forbidden, HTTPException, RequestURITooLarge, ServiceUnavailable
from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from ..errors import GradTheoryError, GradTheoryWarning, InputError
from ..wording import as_plain, listening
from . import answers, question
from .workbook import example_workbook

LOOPBACK, LONGEST_QUERY, MOST_WAITING = "127.0.0.1", 4000, 32
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}

routes = flask.Blueprint("gradtheory", __name__)
_one_at_a_time, _queue = threading.Lock(), threading.BoundedSemaphore(MOST_WAITING)


class Progress(logging.Handler):
    """Holds the compiler's latest word, while a request waits for it."""

    text = ""

    def emit(self, record: logging.LogRecord) -> None:
        self.text = record.getMessage().removeprefix("gradtheory: ")


_progress = Progress()


@contextlib.contextmanager
def _solving() -> Iterator[tuple[question.Question, list[str]]]:
    """Yield the request's question, and a list that holds its notes and warnings once the block is left.

    Python collects warnings for the whole process, so only one request is solved at a time.
    """
    asked = question.read(flask.request.args)
    if not _queue.acquire(blocking=False):
        raise ServiceUnavailable("Too many requests are waiting. Try again.")
    try:
        with _one_at_a_time, listening() as heard, warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", GradTheoryWarning)
            yield asked, heard
            ours = [str(own.message) for own in caught if own.category is GradTheoryWarning]
            heard[:] = dict.fromkeys(_in_words(text) for text in (*heard, *ours))
    finally:
        _progress.text = ""
        _queue.release()


def _in_words(text: str) -> str:
    """A URL's parameters are the command line's options, without the dashes."""
    return re.sub(r"(?<!\w)--(?=[A-Za-z])|`", "", text.removeprefix("note: "))


def _json(kind: str, content: dict[str, Any]) -> flask.Response:
    return flask.jsonify({"format": f"gradtheory-{kind}", "version": 1} | as_plain(content))


@routes.get("/")
def page() -> flask.Response:
    return flask.current_app.send_static_file("index.html")


@routes.get("/sigma")
def sigma() -> flask.Response:
    with _solving() as (asked, said):
        text, found = answers.plain(asked)
    headers = {"X-Evidence": found.evidence, "X-Warnings": urllib.parse.quote(" ".join(said)[:2000], safe=" ,:;()/")}
    return flask.Response(text, mimetype="text/plain", headers=headers)


@routes.get("/sigma.json")
def sigma_json() -> flask.Response:
    with _solving() as (asked, said):
        content = answers.described(asked)
    return _json("state", content | {"warnings": said})


@routes.get("/curve.json")
def curve_json() -> flask.Response:
    with _solving() as (asked, _):
        return _json("curve", answers.curve_content(asked))


@routes.get("/curve.csv")
def curve_table() -> flask.Response:
    from ..io.writers import WRITERS, write_frame

    with _solving() as (asked, _):
        frame, file = answers.curve(asked)[2].to_frame(), io.BytesIO()
    write_frame(frame, file, WRITERS["csv"])
    return _download(file, "curve.csv")


@routes.get("/<any(curve, profile):what>.<any(png, svg):kind>")
def picture(what: str, kind: str) -> flask.Response:
    with _solving() as (asked, _):
        found = answers.curve(asked)[2] if what == "curve" else asked.mixture.interfaces(**asked.state())
        found.figure().savefig(file := io.BytesIO(), format=kind, dpi=200)
    return _download(file, f"{what}.{kind}")


@routes.get("/example.xlsx")
def workbook() -> flask.Response:
    example_workbook(flask.request.host_url).save(file := io.BytesIO())
    return _download(file, "surface_tension.xlsx")


def _download(file: io.BytesIO, name: str) -> flask.Response:
    return flask.send_file(io.BytesIO(file.getvalue()), as_attachment=True, download_name=name)


@routes.get("/start.json")
def start() -> flask.Response:
    with _solving() as (asked, _):
        return _json("start", answers.first_state(asked) | {"components": asked.mixture.names})


@routes.get("/names.json")
def names() -> flask.Response:
    return _json("names", {"names": answers.suggestions(flask.request.args.get("text", ""))})


@routes.get("/progress.json")
def progress() -> flask.Response:
    return _json("progress", {"text": _progress.text})


@routes.before_app_request
def _check_request() -> None:
    if len(flask.request.query_string) > LONGEST_QUERY:
        raise RequestURITooLarge(f"A request may have {LONGEST_QUERY} characters.")
    if flask.request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and flask.request.path != "/":
        raise Forbidden("Pages of other sites may not use this server.")


@routes.after_app_request
def _add_headers(response: flask.Response) -> flask.Response:
    response.headers.update(HEADERS)
    return response


@routes.app_errorhandler(GradTheoryError)
@routes.app_errorhandler(HTTPException)
def _refuse(error: Exception) -> flask.Response:
    """A failure has a status that no spreadsheet takes for an answer, and a text that is no number."""
    if isinstance(error, HTTPException):
        text, status = str(error.description), error.code
    else:
        text, status = _in_words(str(error)), 400 if isinstance(error, InputError) else 422
    is_json = flask.request.path.endswith(".json")
    response = _json("error", {"error": text}) if is_json else flask.Response(f"error: {text}", mimetype="text/plain")
    response.status_code = status or 500
    return response


def create_app() -> flask.Flask:
    app = flask.Flask(__name__)
    app.config["TRUSTED_HOSTS"] = [LOOPBACK, "localhost"]
    app.json.sort_keys = False  # type: ignore[attr-defined]
    app.register_blueprint(routes)
    return app


class _Quiet(WSGIRequestHandler):
    timeout = 60  # s for a client that stops sending

    def log_request(self, *_: Any, **__: Any) -> None:
        """A dragged slider asks many times a second."""


@contextlib.contextmanager
def local_server(port: int) -> Iterator[BaseWSGIServer]:
    """Yield a server that is bound, but not yet serving. Port 0 takes a free one."""
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(f"Cannot listen on port {port}: {error.strerror}. Take another with --port.") from None
    log = logging.getLogger("gradtheory")
    handlers = _progress, logging.StreamHandler()
    with (
        listener,
        make_server(LOOPBACK, port, create_app(), True, request_handler=_Quiet, fd=listener.fileno()) as server,
    ):
        log.handlers += handlers
        try:
            yield server
        finally:
            log.handlers = [own for own in log.handlers if own not in handlers]
