"""Serves the built book to this machine: ``python -m tools.serve [--port 8000]``."""

import argparse
import sys
from contextlib import suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

from publish import SITE


class Handler(SimpleHTTPRequestHandler):
    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # a rebuilt page shows at once
        super().end_headers()

    def handle(self) -> None:
        with suppress(ConnectionError):  # Stop cuts a download short
            super().handle()

    def log_message(self, *arguments: Any) -> None:
        pass


def server(folder: Path, port: int = 0, handler: Any = Handler) -> ThreadingHTTPServer:
    return ThreadingHTTPServer(("127.0.0.1", port), partial(handler, directory=folder))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--port", type=int, default=8000)
    port = parser.parse_args().port
    if not (SITE / "index.html").exists():
        sys.exit("The book has not been built: run `make book`.")
    try:
        running = server(SITE, port)
    except OSError as error:
        sys.exit(f"Port {port}: {error.strerror}. Try `make serve PORT={port + 1}`.")
    with running, suppress(KeyboardInterrupt):
        address = f"http://localhost:{running.server_port}/"
        print(f"The book is at {address} (Ctrl-C stops it).", flush=True)
        running.serve_forever()


if __name__ == "__main__":
    main()
