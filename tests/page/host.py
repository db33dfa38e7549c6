"""A static host that has a site under a sub-path, and can be made to fail."""

import gzip
import re
import shutil
import threading
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

from publish.browser import runtime
from tools import serve

PREFIX = "/some/course"
STALL = "stall"  # a fault: the answer begins, and then nothing more comes


@contextmanager
def hosting(site):
    """Gives its `url`, the paths `asked`, and two settings.

    `faults` has a status, bytes or STALL for any path that holds its key. `ranges` is
    False to ignore them, True to honour them, or "shifted", "compressed" or "refused".
    """
    host = SimpleNamespace(asked=[], faults={}, ranges=False)
    closing = threading.Event()

    class Handler(serve.Handler):
        def do_GET(self):
            host.asked.append(self.path)
            fault = next((f for k, f in host.faults.items() if k in self.path), None)
            piece = re.match(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
            if self.path == "/favicon.ico":
                self.reply(204, b"")
            elif not self.path.startswith(f"{PREFIX}/"):
                self.reply(404, b"")
            elif fault == STALL:
                self.reply(200, b"PK", {"Content-Length": 1000})
                closing.wait()
            elif fault:
                self.reply(*((fault, b"") if isinstance(fault, int) else (200, fault)))
            elif piece and host.ranges:
                self.reply_in_part(*map(int, piece.groups()))
            else:
                super().do_GET()

        def reply_in_part(self, first, last):
            data = Path(self.translate_path(self.path)).read_bytes()
            headers = {}
            if host.ranges == "shifted":
                data = data[1:] + b" "
            if host.ranges == "compressed":
                data, headers = gzip.compress(data), {"Content-Encoding": "gzip"}
            headers["Content-Range"] = f"bytes {first}-{last}/{len(data)}"
            status = 416 if host.ranges == "refused" else 206
            self.reply(status, data[first : last + 1], headers)

        def translate_path(self, path):
            return super().translate_path(path.removeprefix(PREFIX))

        def end_headers(self):
            self.send_header("Access-Control-Allow-Origin", "*")  # as a CDN does
            super().end_headers()

        def reply(self, status, body, headers=None):
            self.send_response(status)
            for header in ({"Content-Length": len(body)} | (headers or {})).items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

    with serve.server(site, handler=Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        host.port = server.server_port
        host.url = f"http://127.0.0.1:{host.port}{PREFIX}"
        try:
            yield host
        finally:
            closing.set()
            server.shutdown()


def release_files(site, folder):
    """Fill a folder with those of a site's files that Pyodide's CDN has too."""
    folder.mkdir()
    for name in [*runtime.CORE, *(e["file_name"] for e in runtime.locked().values())]:
        shutil.copy(site / "_static" / "python" / name, folder)
    return folder
