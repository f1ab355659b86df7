"""Keep out everyone but the user: other accounts on this machine, and other pages in the same browser."""

import secrets
from hmac import compare_digest

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; frame-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
DOCUMENT_POLICY = (
    "sandbox allow-scripts allow-downloads allow-modals; default-src 'none'; script-src 'unsafe-inline'; "
    "style-src 'unsafe-inline'; img-src data: blob:; form-action 'none'; base-uri 'none'; frame-ancestors 'self'"
)
"""A pack or report carries its own scripts, so it gets an origin of its own, with no cookie and no network."""
_HEADERS = {
    "Content-Security-Policy": POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Keys:
    def __init__(self) -> None:
        self.token = secrets.token_urlsafe(32)
        self.launch: str | None = secrets.token_urlsafe(32)
        """For the browser that the command opens. Other accounts can read its command line, so this works once."""

    def admit(self, given: str) -> bool:
        if self.launch is not None and compare_digest(given.encode(), self.launch.encode()):
            self.launch = None
            return True
        return compare_digest(given.encode(), self.token.encode())


class Guard:
    def __init__(self, app: ASGIApp, port: int, keys: Keys) -> None:
        self.app, self.keys = app, keys
        self.hosts = {f"127.0.0.1:{port}", f"localhost:{port}"}
        # Browsers share cookies among a host's ports.
        self.cookie = f"hts-{port}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope)
        in_address = self.keys.admit(request.query_params.get("token", ""))
        refusal = self._refusal(request, in_address)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
                if in_address and refusal is None:
                    headers.append("Set-Cookie", f"{self.cookie}={self.keys.token}; Path=/; HttpOnly; SameSite=Strict")
            await send(message)

        await (self.app if refusal is None else PlainTextResponse(refusal, 403))(scope, receive, send_guarded)

    def _refusal(self, request: Request, token_in_address: bool) -> str | None:
        host, headers, cookie = request.headers.get("host"), request.headers, request.cookies.get(self.cookie, "")
        if host not in self.hosts:
            return "This app answers only at the address that `hts app` printed."
        if not (token_in_address or compare_digest(cookie.encode(), self.keys.token.encode())):
            return "Open the whole address that `hts app` printed. It has a new token each time that it starts."
        if request.method not in ("GET", "HEAD") and headers.get("origin") != f"http://{host}":
            return "A change must come from the app's own pages."
        # A page on another port of this machine counts as the same site, and so its requests carry the cookie.
        if not token_in_address and headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
            return "Another page cannot open this one. Use the address that `hts app` printed."
        return None
