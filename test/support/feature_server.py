"""A small web server of customers on 127.0.0.1, in the protocol OGC API Features."""

import json
import multiprocessing
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

CUSTOMERS, PAGE = 600, 200


def _customer(number):
    """Return a customer. After the last one the first come again, under new ids."""
    place = [15 + number % 30 / 1000, 45 + number % CUSTOMERS // 30 / 1000]
    return {
        "type": "Feature",
        "id": number + 1,
        "geometry": {"type": "Point", "coordinates": place},
        "properties": {"kva": 10.0},
    }


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        url, root = urlsplit(self.path), f"http://127.0.0.1:{self.server.server_port}"
        query = {key: values[0] for key, values in parse_qs(url.query).items()}
        first, size = int(query.get("offset", 0)), min(int(query.get("limit", PAGE)), PAGE)
        items = f"{root}/collections/meters/items"
        collection = {
            "id": "meters",
            "extent": {"spatial": {"bbox": [[15, 45, 15.03, 45.02]]}},
            "links": [{"rel": "items", "type": "application/geo+json", "href": items}],
        }
        if url.path.endswith("/items"):
            if first >= 2 * PAGE and self.server.is_broken.value:
                self.send_error(503)
                return
            end = self.server.rows
            last = min(first + size, end)
            after = f"{items}?limit={size}&offset={last}"
            body = {
                "type": "FeatureCollection",
                "features": [_customer(number) for number in range(first, last)],
                "links": [{"rel": "next", "type": "application/geo+json", "href": after}]
                * (last < end),
                **({"numberMatched": CUSTOMERS} if self.server.tells_count else {}),
            }
        elif url.path.endswith("/meters"):
            body = collection
        elif url.path.endswith("/collections"):
            body = {"collections": [collection]}
        else:
            api = "application/vnd.oai.openapi+json;version=3.0"
            body = {
                "links": [
                    {"rel": "service-desc", "type": api, "href": f"{root}/api"},
                    {"rel": "data", "type": "application/json", "href": f"{root}/collections"},
                ]
            }
        self.send_response(200)
        kind = "geo+json" if "features" in body else "json"
        self.send_header("Content-Type", f"application/{kind}")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(json.dumps(body).encode())

    def log_message(self, *_):
        pass


@contextmanager
def feature_server(tells_count=True, rows=CUSTOMERS):
    """Yield a server of 600 customers of 10 kVA, whose third page fails while `is_broken.value`.

    The pages end after `rows` customers, whatever the server has promised. It answers from a
    process of its own, as QGIS can hold Python's lock while it waits.
    """
    processes = multiprocessing.get_context("fork")
    with HTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.tells_count, server.rows = tells_count, rows
        server.is_broken = processes.Value("b", True)
        process = processes.Process(target=server.serve_forever, daemon=True)
        process.start()
        try:
            yield server
        finally:
            process.kill()
            process.join()
