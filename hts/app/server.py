"""Listen on loopback, and say where."""

import socket
import threading
import webbrowser
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import uvicorn

from hts.app.fields import places
from hts.app.guard import Guard, Keys
from hts.app.routes import application
from hts.app.services import Services
from hts.app.tasks import Tasks
from hts.errors import InputError

LOOPBACK = "127.0.0.1"
_USUAL_PORT = 8750


def serve(folder: Path, port: int | None, browser: bool) -> None:
    services, tasks, keys, listener = Services(folder), Tasks(), Keys(), _listen(port)
    port = listener.getsockname()[1]
    address = f"http://{LOOPBACK}:{port}/?token="
    print(f"Your services are kept in {services.root}. Open this address, and press Ctrl+C here to stop:")
    print(address + keys.token, flush=True)
    if browser:
        threading.Thread(target=webbrowser.open, args=[f"{address}{keys.launch}"], daemon=True).start()
    config = uvicorn.Config(
        Guard(application(services, tasks), port, keys),
        log_level="error",
        access_log=False,
        lifespan="off",
        ws="none",
        proxy_headers=False,
        server_header=False,
        timeout_graceful_shutdown=2,
    )
    threading.Thread(target=_get_ready, daemon=True).start()
    try:
        with suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])
    finally:
        tasks.stop()


def _get_ready() -> None:
    """While the planner looks for their file."""
    import_module("hts.api.week_making")
    places()


def _listen(port: int | None) -> socket.socket:
    """With no `port`, the usual one if it is free, so that a bookmark goes on working."""
    try:
        return socket.create_server((LOOPBACK, _USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return socket.create_server((LOOPBACK, 0))
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Choose another, or leave out --port."
        ) from None
