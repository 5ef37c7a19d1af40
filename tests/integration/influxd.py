"""A real InfluxDB on loopback, with authentication, and a proxy that can fail or pose as 1.8."""

import asyncio
import shutil
import socket
import subprocess
import time
from contextlib import asynccontextmanager, contextmanager
from urllib.parse import urlencode

import aiohttp
import urllib3
from aiohttp import web

USER, PASSWORD = "admin", "pä55 word"
_SETTINGS = """
reporting-enabled = false
reporting-disabled = true
bind-address = "127.0.0.1:{backup_port}"
[meta]
dir = "{folder}/meta"
[data]
dir = "{folder}/data"
wal-dir = "{folder}/wal"
[monitor]
store-enabled = false
[http]
bind-address = "127.0.0.1:{port}"
auth-enabled = true
"""


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Influxd:
    def __init__(self, url):
        self.url = url

    def _post(self, path, query, body=None):
        with urllib3.PoolManager(retries=False) as http:
            query = urlencode(query | {"u": USER, "p": PASSWORD})
            response = http.request("POST", f"{self.url}{path}?{query}", body=body)
        assert response.status < 300, response.data
        return response

    def rows(self, statement, database=""):
        answer = self._post("/query", {"q": statement, "db": database, "epoch": "s"}).json()
        [result] = answer["results"]
        assert "error" not in result, result
        return [
            dict(zip(series["columns"], values, strict=True))
            for series in result.get("series", ())
            for values in series["values"]
        ]

    def write(self, database, lines):
        self._post("/write", {"db": database, "precision": "s"}, "\n".join(lines).encode())


@contextmanager
def running_influxd(folder):
    assert shutil.which("influxd"), "influxd is missing: scripts/test installs it"
    port, settings = _free_port(), folder / "influxdb.conf"
    settings.write_text(_SETTINGS.format(folder=folder, port=port, backup_port=_free_port()))
    process = subprocess.Popen(
        ["influxd", "-config", settings], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )
    try:
        server = Influxd(f"http://127.0.0.1:{port}")
        for _ in range(600):
            assert process.poll() is None, "influxd did not start"
            try:
                server.rows(f"CREATE USER {USER} WITH PASSWORD '{PASSWORD}' WITH ALL PRIVILEGES")
                break
            except urllib3.exceptions.HTTPError:
                time.sleep(0.1)
        yield server
    finally:
        process.kill()
        process.wait()


class Proxy:
    """Maps the client's `/api/v2/write` and its token onto the 1.6 server's `/write`."""

    TOKEN = "s3cret=="

    def __init__(self, server):
        self.status = None
        self.requests = 0
        self.asked = asyncio.Event()
        self.open = asyncio.Event()
        self.open.set()
        self._server = server

    @asynccontextmanager
    async def serving(self):
        app = web.Application()
        app.router.add_post("/api/v2/write", self._write)
        app.router.add_get("/query", self._not_influx)
        runner = web.AppRunner(app, access_log=None)
        await runner.setup()
        await web.TCPSite(runner, "127.0.0.1", 0).start()
        self.url = f"http://127.0.0.1:{runner.addresses[0][1]}"
        yield self
        self.open.set()
        await runner.cleanup()

    async def _not_influx(self, _):
        return web.Response(text="<html>Sign in</html>")

    async def _write(self, request):
        self.requests += 1
        body = await request.read()
        self.asked.set()
        await self.open.wait()
        headers = {"X-Influxdb-Version": "v2.7.1"}
        if self.status or request.headers.get("Authorization") != f"Token {self.TOKEN}":
            return web.Response(status=self.status or 401, headers=headers)
        query = {"db": request.query["bucket"], "precision": request.query["precision"]}
        async with aiohttp.ClientSession() as session:
            response = await session.post(
                f"{self._server.url}/write", params=query | {"u": USER, "p": PASSWORD}, data=body
            )
            return web.Response(status=response.status, body=await response.read(), headers=headers)
