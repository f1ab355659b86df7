"""`hts app`."""

from pathlib import Path
from typing import Annotated

import typer

Folder = Annotated[Path, typer.Argument(help="The folder that holds your service folders.", metavar="FOLDER")]
Port = Annotated[int | None, typer.Option(help="8750 if omitted, or any free one.", min=0, max=65535, metavar="N")]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]


def app(folder: Folder = Path("~/hts-services"), port: Port = None, no_browser: NoBrowser = False) -> None:
    """Do the whole job in a browser, from a file to a rota. Only this computer can reach it."""
    from hts.app.server import serve

    serve(folder, port, browser=not no_browser)
