"""gradtheory serve"""

import webbrowser
from typing import Annotated

from typer import Option

from ..wording import say


def serve(
    *,
    port: Annotated[int, Option(min=0, max=65535, help="0 takes a free one.")] = 8765,
    browser: Annotated[bool, Option(help="Open the page.")] = True,
) -> None:
    """Open a page to explore mixtures, and answer Excel, LibreOffice and other programs on this computer."""
    from ..web.app import LOOPBACK, local_server

    with local_server(port) as server:
        address = f"http://{LOOPBACK}:{server.server_address[1]}/"
        print(address, flush=True)
        formula = f'=NUMBERVALUE(WEBSERVICE("{address}sigma?c=water&T=25C"), ".")'
        say(f"In a spreadsheet: {formula}. Ctrl-C stops the server.")
        if browser:
            webbrowser.open(address)
        server.serve_forever()
