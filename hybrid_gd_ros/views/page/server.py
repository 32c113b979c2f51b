"""The page's web server. It has a thread of its own, so that no browser can slow a node."""

import asyncio
import json
import secrets
import socket
import threading
from collections.abc import Awaitable, Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.http import HttpProcessingError

from hybrid_gd_ros.common.errors import InputError
from hybrid_gd_ros.logic.orders.order import Order
from hybrid_gd_ros.logic.wire.orders import order_from
from hybrid_gd_ros.problem.decisions import ORDER_ID
from hybrid_gd_ros.views.drawing.browser import SCRIPT
from hybrid_gd_ros.views.page.commands import OrderLine, Outcome, TabCommands

MOST_BYTES = 1024  # of a request's body
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

_HERE = Path(__file__).parent
_FILES = {
    "/": (_HERE / "page.html", "text/html"),
    "/page.css": (_HERE / "page.css", "text/css"),
    "/page.js": (_HERE / "page.js", "text/javascript"),
    "/commands.js": (_HERE / "commands.js", "text/javascript"),
    "/panel.js": (_HERE / "panel.js", "text/javascript"),
    "/camera.js": (_HERE / "camera.js", "text/javascript"),
    "/steering.js": (_HERE / "steering.js", "text/javascript"),
    "/floor_view.js": (SCRIPT, "text/javascript"),
}
_BODIES = {
    "goto": "Give [x, y] or [x, y, heading], as finite numbers.",
    "form": 'Give a shape, such as {"shape": "line", "spacing": 0.8}.',
    "follow": 'Give points, such as {"points": [[1, 1], [2, 1]]}.',
    "split": 'Give robots, such as {"robots": ["r1"]}.',
    "join": 'Give no body, or robots, such as {"robots": ["r1"]}.',
    "cancel": "A cancel needs no body.",
    "forget": "A forget needs no body.",
    "start": "A start needs no body.",
}
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


class Server:
    """Serves `documents` to anyone who can connect, and passes on commands that have the token.

    Raises:
        InputError: It cannot listen there.
    """

    def __init__(self, documents: Mapping[str, bytes], line: OrderLine, host: str, port: int):
        self._documents = documents
        self._commands = TabCommands(line)
        self._tabs: set[web.WebSocketResponse] = set()  # that wait for the farewell
        self._token = secrets.token_urlsafe(16)
        try:
            family = socket.AF_INET6 if ":" in host else socket.AF_INET
            listener = socket.create_server((host, port), family=family)
        except (OSError, OverflowError) as error:
            raise InputError(
                f"The page cannot listen on {host}, port {port} ({error}). Give an address of "
                "this machine, and a port that is free."
            ) from None
        name = socket.gethostname().lower()
        self._names = {"localhost", host.lower(), name, f"{name}.local"}
        shown = name if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
        self.url = f"http://{shown}:{listener.getsockname()[1]}/?token={self._token}"
        self._loop = asyncio.new_event_loop()
        self._runner = web.AppRunner(self._application(), access_log=None, auto_decompress=False)
        self._loop.run_until_complete(self._runner.setup())
        self._site = web.SockSite(self._runner, listener)
        self._loop.run_until_complete(self._site.start())
        self._thread = threading.Thread(target=self._loop.run_forever, daemon=True)
        self._thread.start()

    @property
    def watched(self) -> bool:
        """Whether any tab has the page open."""
        return bool(self._tabs)

    def close(self, *, ended: bool = False) -> None:
        """Tell each tab whether the run has `ended` too, and stop listening. No tab holds it up."""

        async def take_leave() -> None:
            farewells = [_bid_farewell(tab, {"ended": ended}) for tab in self._tabs]
            await asyncio.gather(*farewells, self._runner.cleanup())

        async def end() -> None:
            try:
                await asyncio.wait_for(take_leave(), 1)
            finally:
                self._loop.stop()

        asyncio.run_coroutine_threadsafe(end(), self._loop)
        self._thread.join()

    def _application(self) -> web.Application:
        @web.middleware
        async def guard(request: web.Request, handler: Handler) -> web.StreamResponse:
            self._require_own(request)
            return await handler(request)

        async def protect(_: web.Request, response: web.StreamResponse) -> None:
            response.headers.update(_HEADERS)

        application = web.Application(middlewares=[guard], client_max_size=MOST_BYTES)
        application.on_response_prepare.append(protect)
        application.add_routes([web.get(path, _file) for path in _FILES])
        application.router.add_get("/{name:state|ground|overlay}", self._document)
        application.router.add_get("/outcomes", self._outcomes)
        application.router.add_get("/farewell", self._await_farewell)
        application.router.add_post(
            "/{name:start|stop|goto|follow|form|cancel|split|join|forget}", self._order
        )
        return application

    def _require_own(self, request: web.Request) -> None:
        """Refuse another site's page, also one whose name has been pointed at this machine."""
        host = request.headers.get("Host", "")
        own = request.transport.get_extra_info("sockname")[0] if request.transport else ""
        try:
            name = urlsplit(f"//{host}").hostname
        except ValueError:
            name = None
        if "@" in host or name not in (*self._names, own, "127.0.0.1", "::1"):
            raise web.HTTPForbidden(text="Unknown Host. Use this machine's name or address.")
        if request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            raise web.HTTPForbidden(text="Requests from another site are refused.")

    async def _document(self, request: web.Request) -> web.Response:
        body = self._documents.get(request.match_info["name"], b"null")
        return web.Response(body=body, content_type="application/json")

    async def _await_farewell(self, request: web.Request) -> web.WebSocketResponse:
        tab = web.WebSocketResponse(max_msg_size=MOST_BYTES, compress=False)
        await tab.prepare(request)
        self._tabs.add(tab)
        try:
            await tab.receive()  # a tab says nothing, so this waits until either side leaves
        finally:
            self._tabs.discard(tab)
        return tab

    def _require_token(self, request: web.Request) -> None:
        given = request.headers.get("Authorization", "")
        if not (given.isascii() and secrets.compare_digest(given, f"Bearer {self._token}")):
            raise web.HTTPForbidden(text="Commands need the token. Open the URL that was printed.")

    async def _order(self, request: web.Request) -> web.Response:
        self._require_token(request)
        order_id = next(iter(_ids(request)), None)
        order = _read_order(request.match_info["name"], order_id, await _body(request))
        return web.json_response(_as_json(await self._commands.carry_out(order)))

    async def _outcomes(self, request: web.Request) -> web.Response:
        self._require_token(request)
        outcome = self._commands.outcome
        return web.json_response({name: _as_json(outcome(name)) for name in _ids(request)})


async def _bid_farewell(tab: web.WebSocketResponse, last_word: dict[str, bool]) -> None:
    with suppress(ConnectionError):
        await tab.send_json(last_word)
        await tab.close()


def _as_json(outcome: Outcome) -> dict[str, Any]:
    return {"success": outcome.success, **outcome._asdict()}


def _ids(request: web.Request) -> list[str]:
    ids = request.query.getall("id", [])
    if not all(map(ORDER_ID.fullmatch, ids)):
        raise web.HTTPBadRequest(text="An id is 1 to 64 letters, digits, dots and dashes.")
    return ids


async def _file(request: web.Request) -> web.Response:
    path, kind = _FILES[request.path]
    return web.Response(body=path.read_bytes(), content_type=kind, charset="utf-8")


async def _body(request: web.Request) -> bytes:
    if request.headers.get("Content-Encoding", "identity").lower() != "identity":
        raise web.HTTPBadRequest(text="A command's body must not be compressed. Send plain JSON.")
    try:
        return await request.read()
    except (web.RequestPayloadError, HttpProcessingError, ConnectionError):
        raise web.HTTPBadRequest(text="The request's body is broken. Send it again.") from None


def _read_order(kind: str, order_id: str | None, body: bytes) -> Order:
    """Only the body's form is judged here. The timer checks the values, as it does for all."""
    if kind == "stop":  # whatever its body
        return order_from({"kind": kind, "id": order_id})
    try:
        fields = json.loads(body or "null", parse_constant=_no_constant)
    except (ValueError, RecursionError):
        raise web.HTTPBadRequest(text=f"The body is not JSON. {_BODIES[kind]}") from None
    if kind == "goto" and isinstance(fields, list) and len(fields) in (2, 3):
        fields = dict(zip(("x", "y", "heading"), fields, strict=False))
    elif kind in ("cancel", "forget", "join", "start") and fields is None:
        fields = {}
    if not isinstance(fields, dict) or {"id", "kind"} & set(fields):
        raise web.HTTPBadRequest(text=_BODIES[kind])
    try:
        return order_from({**fields, "kind": kind, "id": order_id})
    except ValueError as error:
        raise web.HTTPBadRequest(text=f"Order refused: {error}.") from None


def _no_constant(name: str) -> NoReturn:
    raise ValueError(f"JSON has no {name}")
