"""A private JupyterLab on the loopback address, for the tests and the benchmarks."""

import json
import os
import secrets
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import Page


@contextmanager
def serve(folder: Path) -> Iterator[tuple[str, str]]:
    """Serve a folder's notebooks. Gives the server's address and its token."""
    settings = folder / "settings" / "@jupyterlab" / "notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    token, runtime = secrets.token_hex(), folder / "runtime"
    options = {
        "ServerApp.ip": "127.0.0.1",
        "ServerApp.port": 0,
        "ServerApp.log_level": "WARN",
        "ServerApp.allow_root": True,
        "IdentityProvider.token": token,
        "LabApp.expose_app_in_browser": True,
        "LabApp.news_url": None,
        "LabApp.extension_manager": "readonly",
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    }
    process = subprocess.Popen(
        [sys.executable, "-m", "jupyterlab", "--no-browser"]
        + [f"--{name}={value}" for name, value in options.items()],
        cwd=folder,
        env=os.environ
        | {
            "JUPYTER_RUNTIME_DIR": str(runtime),
            "JUPYTERLAB_SETTINGS_DIR": str(folder / "settings"),
            "JUPYTERLAB_WORKSPACES_DIR": str(folder / "workspaces"),
        },
    )
    try:
        deadline = time.monotonic() + 90
        while not list(runtime.glob("jpserver-*-open.html")):
            assert process.poll() is None and time.monotonic() < deadline
            time.sleep(0.2)
        port = json.loads(next(runtime.glob("jpserver-*.json")).read_text())["port"]
        yield f"http://127.0.0.1:{port}", token
    finally:
        process.terminate()
        process.wait(60)


def open_notebook(page: Page, server: tuple[str, str], name: str) -> None:
    """Open a notebook, and wait for its kernel."""
    address, token = server
    page.goto(f"{address}/lab/tree/{name}?token={token}&reset")
    page.wait_for_function(
        """() => window.jupyterapp?.shell.currentWidget?.sessionContext
                   ?.kernelDisplayStatus === "idle" """,
        timeout=120_000,
    )
