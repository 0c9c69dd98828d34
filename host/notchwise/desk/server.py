"""The web server for the page. One tab drives at a time, and the command ends when that tab has been closed."""

import asyncio
import socket
from collections.abc import Awaitable, Callable
from contextlib import suppress
from importlib.resources import files

from aiohttp import WSMsgType, web
from pydantic import ValidationError

from notchwise.desk import orders
from notchwise.desk.engine import Engine
from notchwise.desk.view import Message
from notchwise.device.loopback import LOOPBACK
from notchwise.errors import NotchwiseError

REOPENING_S = 5.0
"""A closed tab may only be reloading, so the command waits this long before it ends."""
MOST_WAITING = 40
"""A tab that falls this many messages behind misses some states."""
TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]


class Tab:
    """A connected page, with the messages that it has not yet been sent."""

    def __init__(self, connection: web.WebSocketResponse) -> None:
        self.connection = connection
        self._waiting: asyncio.Queue[Message] = asyncio.Queue()
        self.sending = asyncio.create_task(self._send())

    def tell(self, message: Message) -> None:
        if message["type"] != "state" or self._waiting.qsize() < MOST_WAITING:
            self._waiting.put_nowait(message)

    async def _send(self) -> None:
        with suppress(ConnectionError):
            while True:
                await self.connection.send_json(message := await self._waiting.get())
                if message["type"] == "end":
                    await self.connection.close()
                    return


class Desk:
    def __init__(self, engine: Engine, listener: socket.socket, note: Callable[[str], None]) -> None:
        self._engine = engine
        self._listener = listener
        self._note = note
        port = listener.getsockname()[1]
        self.url = f"http://{LOOPBACK}:{port}/"
        self._hosts = [f"{name}:{port}" if port != 80 else name for name in (LOOPBACK, "localhost")]
        self._page = {each.name: each.read_bytes() for each in (files(__package__) / "page").iterdir()}
        self._tab: Tab | None = None
        self._closing: asyncio.TimerHandle | None = None

    async def serve(self, on_ready: Callable[[], None]) -> None:
        """Until the tab is closed or this is cancelled. A lost board is told to the page, and then raised."""
        loop = asyncio.get_running_loop()

        def tell_from_thread(message: Message) -> None:
            with suppress(RuntimeError):  # The loop has ended.
                loop.call_soon_threadsafe(self._tell, message)

        self._engine.tell = tell_from_thread
        app = web.Application(middlewares=[self._own_origin_only])
        app.router.add_get("/socket", self._connect)
        app.router.add_get("/{name:(?:board|own)}.nwl", self._log)
        app.router.add_get("/{name:[^/]*}", self._file)
        runner = web.AppRunner(app, access_log=None, shutdown_timeout=1.0)
        await runner.setup()
        await web.SockSite(runner, self._listener).start()
        driving = loop.run_in_executor(None, self._engine.run)
        ending = {"why": "stopped", "text": "notchwise drive has been stopped."}
        try:
            on_ready()
            await asyncio.shield(driving)
        except NotchwiseError as error:
            ending = {"why": "lost", "text": f"{error}."}
            raise
        finally:
            self._engine.end()
            if tab := self._tab:
                self._tab = None
                tab.tell({"type": "end", **ending})
                await asyncio.wait([tab.sending], timeout=1.0)
            await runner.cleanup()

    def _tell(self, message: Message) -> None:
        if self._tab:
            self._tab.tell(message)

    @web.middleware
    async def _own_origin_only(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        """Any web site can make a browser call a local port, also under a name of its own that points here."""
        host = request.headers.get("Host")
        if host not in self._hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            return web.Response(status=403, text=f"notchwise drive answers only its own page, at {self.url}\n")
        return await handler(request)

    async def _file(self, request: web.Request) -> web.Response:
        name = request.match_info["name"] or "index.html"
        if name not in self._page:
            raise web.HTTPNotFound
        kind = TYPES[name.rpartition(".")[2]]
        return web.Response(body=self._page[name], content_type=kind, charset="utf-8", headers=HEADERS)

    async def _log(self, request: web.Request) -> web.Response:
        log = self._engine.log
        data = log.own if request.match_info["name"] == "own" else log.whole
        if not data:
            raise web.HTTPNotFound(text="The log is empty until a run has been finished.\n")
        return web.Response(body=data, headers=HEADERS | {"Content-Disposition": "attachment"})

    async def _connect(self, request: web.Request) -> web.WebSocketResponse:
        connection = web.WebSocketResponse(heartbeat=10.0, max_msg_size=4096, compress=False, timeout=1.0)
        await connection.prepare(request)
        if self._tab and "take-over" not in request.query:
            await connection.send_json({"type": "end", "why": "busy", "text": "This cab is open in another tab."})
            await connection.close()
            return connection
        tab = self._seat(connection)
        try:
            async for message in connection:
                if message.type == WSMsgType.TEXT and self._tab is tab:
                    with suppress(ValidationError):
                        self._engine.order(orders.ORDER.validate_json(message.data))
        finally:
            tab.sending.cancel()
            if self._tab is tab:
                self._leave()
        return connection

    def _seat(self, connection: web.WebSocketResponse) -> Tab:
        if self._tab:
            self._tab.tell({"type": "end", "why": "busy", "text": "Another tab has taken over this cab."})
        if self._closing:
            self._closing.cancel()
        self._tab = Tab(connection)
        self._engine.order(orders.Pause())
        self._engine.order(orders.Greet())
        return self._tab

    def _leave(self) -> None:
        self._tab = None
        self._engine.order(orders.Pause())
        self._closing = asyncio.get_running_loop().call_later(REOPENING_S, self._end)

    def _end(self) -> None:
        self._note("The page was closed, so the drive has ended.")
        self._engine.end()
