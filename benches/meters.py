"""Syncs a year of quarter-hours, in both directions, from a stand-in for Fluvius on loopback.

Usage: meters.py BINARY EANS
"""

import functools
import json
import os
import subprocess
import sys
import tempfile
import threading
from datetime import datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

QUARTER = timedelta(minutes=15)
BINARY, EANS = os.path.abspath(sys.argv[1]), int(sys.argv[2])


@functools.cache
def energy(start: str, end: str) -> bytes:
    first, last = datetime.fromisoformat(start), datetime.fromisoformat(end)

    def interval(n: int) -> dict[str, object]:
        total = {"total": {"value": n * 7919 % 1000 / 1000, "unit": "kWh", "validationState": "READ"}}
        edges = [f"{first + (n + step) * QUARTER:%FT%TZ}" for step in (0, 1)]
        return {"start": edges[0], "end": edges[1], "measurements": [{"offtake": total, "injection": total}]}

    meter = {"meterID": "M", "quarterHourlyEnergy": [interval(n) for n in range((last - first) // QUARTER)]}
    return json.dumps({"data": {"headpoint": {"physicalMeters": [meter]}}}).encode()


class Fluvius(BaseHTTPRequestHandler):
    def reply(self, body: bytes) -> None:
        self.send_response_only(200)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def do_POST(self) -> None:
        self.rfile.read(int(self.headers["Content-Length"]))
        self.reply(b'{"access_token": "t", "expires_in": 3600}')

    def do_GET(self) -> None:
        query = dict(parse_qsl(urlsplit(self.path).query))
        mandate = {"status": "Approved", "dataServiceType": "VH_kwartier_uur", "dataPeriodFrom": "2024-12-31T23:00:00Z"}
        mandates = [{**mandate, "ean": f"541440110000000{n:03}"} for n in range(EANS)]
        self.reply(energy(query["from"], query["to"]) if query else json.dumps({"data": {"mandates": mandates}}).encode())


server = HTTPServer(("127.0.0.1", 0), Fluvius)
threading.Thread(target=server.serve_forever, daemon=True).start()
url = f"http://127.0.0.1:{server.server_port}"
settings = {"API_URL": url, "TOKEN_URL": url, "CLIENT_ID": "c", "SCOPE": "s", "SUBSCRIPTION_KEY": "k", "CLIENT_SECRET": "s"}
with tempfile.TemporaryDirectory() as work:
    subprocess.run(
        ["/usr/bin/time", "-f", "%e s  %M KB", BINARY, "meter", "sync", "fluvius", "--month", "2025-01..2025-12"],
        env={f"FLEXTOE_FLUVIUS_{name}": value for name, value in settings.items()}, cwd=work, check=True,
    )
    print(os.path.getsize(f"{work}/flextoe-meters.sqlite"), "bytes in the store")
