"""What every page shares: the state of the app, forms, and templates."""

import datetime as dt
from collections.abc import Awaitable, Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, wraps
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import jinja2
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse, Response

from hts.app.changing import Readings
from hts.app.child import BACKTEST
from hts.app.fields import Choices, Field, fields, plainly
from hts.app.services import Service, Services
from hts.app.tasks import Tasks
from hts.app.uploads import MOST_BYTES, receive_file
from hts.output import wording
from hts.questions import command_line

_MOST_FORM_BYTES = 10**7


@dataclass(frozen=True)
class Visit:
    """One request, with its form or file already received."""

    request: Request
    services: Services
    tasks: Tasks
    readings: Readings
    scratch: Path
    form: dict[str, list[str]] = field(default_factory=dict)
    file: Path | None = None

    @property
    def service(self) -> Service:
        return self.services.named(self.request.path_params["service"])

    def sent(self, name: str) -> str:
        return self.form.get(name, [""])[-1]

    def fields(self, names: Iterable[str], choices: Mapping[str, Choices] | None = None) -> list[Field]:
        """A form that was refused is shown again as it was typed."""
        shown, typed = fields(names, self.service.job(), choices), self.form.get("field", [])
        return [replace(each, value=self.sent(each.name)) if each.name in typed else each for each in shown]

    def change(self, options: dict[str, Any], files: dict[str, Path] | None = None) -> None:
        self.tasks.forget(self.service.folder)
        self.readings.change(self.service, self.scratch, options, files)

    def page(self, template: str, status: int = 200, command: str = "", **words: Any) -> Response:
        """`command` is the one that does from a terminal what the page does."""
        if "service" in self.request.path_params:
            service = self.service
            out = ["--out", str(service.folder / BACKTEST)] * (command == "backtest")
            words = {
                "service": service,
                "task": self.tasks.running(service.folder),
                "failure": self.tasks.failure(service.folder),
                "command": command_line("hts", command or "week", str(service.folder), *out),
            } | words
        return render(template, status, **words)

    def then(self, page: str = "") -> Response:
        return RedirectResponse(self.service.address + page, 303)


def endpoint(view: Callable[[Visit], Response]) -> Callable[[Request], Awaitable[Response]]:
    """A POST brings a form and a PUT a file. The view runs on a thread, since reading data takes a while."""

    @wraps(view)
    async def respond(request: Request) -> Response:
        state = request.app.state
        parts = request, state.services, state.tasks, state.readings
        if request.method not in ("POST", "PUT"):
            return await run_in_threadpool(view, Visit(*parts, state.services.root))
        with state.services.scratch() as scratch:
            if request.method == "PUT":
                visit = Visit(*parts, scratch, file=await receive_file(request, scratch))
            else:
                visit = Visit(*parts, scratch, await _form(request))
            async with state.one_change_at_a_time:
                return await run_in_threadpool(view, visit)

    return respond


def render(template: str, status: int = 200, **words: Any) -> Response:
    return HTMLResponse(_templates().get_template(f"{template}.html").render(**words), status)


async def _form(request: Request) -> dict[str, list[str]]:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > _MOST_FORM_BYTES:
            raise HTTPException(413, "That table is too large to type in. Give it as a file.")
    return parse_qs(body.decode(errors="replace"), keep_blank_values=True)


def _is_day(text: str) -> bool:
    """A date control shows any other text as blank, and so would lose it."""
    try:
        return str(dt.date.fromisoformat(text)) == text
    except ValueError:
        return False


@cache
def _templates() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True, trim_blocks=True
    )
    environment.filters |= {
        "figure": wording.figure,
        "day": wording.day,
        "percent": wording.percent,
        "plainly": plainly,
    }
    environment.tests["day"] = _is_day
    environment.globals["most_gigabytes"] = f"{MOST_BYTES / 1e9:g}"
    return environment
