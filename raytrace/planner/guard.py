"""Who may talk to the server: this machine's browser, on the page whose address was printed.

The token is in every address, and in no cookie, since a browser sends its cookies to every port of a host.
"""

import secrets
from collections.abc import AsyncIterator

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOST = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; connect-src 'self';"
    " img-src data: blob:; style-src 'self' 'unsafe-inline';"
    " base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token = app, token.encode()
        ending = "" if port == 80 else f":{port}"
        self._hosts = {HOST + ending, "localhost" + ending}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(Request(scope))
        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, with_headers)

    def _refusal(self, request: Request) -> str | None:
        host, path = request.headers.get("host", "").lower(), request.scope["path"]
        if host not in self._hosts:  # Another site's name that resolves to this machine.
            return "The planner answers only at the address that it printed."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The planner answers only its own page."
        given = request.query_params.get("token", "") if path == "/" else path.partition("/")[2].split("/")[0]
        if not secrets.compare_digest(given.encode(errors="replace"), self._token):
            return "Open the whole address that the planner printed, with its token."
        return None


async def limited(request: Request, most_bytes: int) -> AsyncIterator[bytes]:
    """A request's body, which is refused as soon as it is known to be too long."""
    refusal = HTTPException(
        413, f"It is over the limit of {most_bytes / 1e6:g} MB. Give only the part you need."
    )
    if int(request.headers.get("content-length", 0)) > most_bytes:
        raise refusal
    async for part in request.stream():
        if (most_bytes := most_bytes - len(part)) < 0:
            raise refusal
        yield part
