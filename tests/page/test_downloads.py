"""The worker's downloads from awkward hosts, tried with no Python to start."""

import random

import pytest

from publish.browser import cache, javascript
from tests.page.host import STALL, hosting

SMALL, LARGE = (random.Random(1).randbytes(size) for size in (1000, 2_500_000))
FILES = {"small.whl": SMALL, "large.whl": LARGE}
WORKER = """import { Downloads } from "%s";
// The real hash is Python's. This one is as good at noticing a shifted byte.
const sum = (bytes) => String(bytes.reduce((s, b) => (s * 31 + b) %% 1000000007, 0));
onmessage = async ({ data: { base, download, blocking, patience } }) => {
  const loaded = [];
  const downloads = new Downloads(base, (now) => loaded.push(now.loaded), patience);
  try {
    if (!blocking) await downloads.fetch([download], "");
    postMessage({ sum: sum(downloads.readNow(download, sum)), loaded });
  } catch (error) {
    postMessage({ error: error.message });
  }
};"""
ASK = """(request) => new Promise((resolve) => {
    const worker = new Worker("worker.js");
    worker.onmessage = ({ data }) => resolve(data);
    worker.postMessage(request);
})"""


def checksum(data):
    total = 0
    for byte in data:
        total = (total * 31 + byte) % 1_000_000_007
    return str(total)


SUMS = {name: checksum(data) for name, data in FILES.items()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("downloads")
    for name, data in FILES.items():
        (folder / name).write_bytes(data)
    module = javascript.BROWSER / "worker" / "downloads.js"
    (folder / "entry.js").write_text(WORKER % module.as_posix())
    (folder / "worker.js").write_text(javascript.bundle(folder / "entry.js"))
    (folder / "index.html").touch()
    return folder


@pytest.fixture(scope="module")
def page(browser):
    with browser.new_context() as context:
        yield context.new_page()


@pytest.fixture
def host(folder, page):
    with hosting(folder) as running:
        page.goto(f"{running.url}/index.html")
        yield running


def download(page, host, file, blocking=True, patience=60_000):
    digest = SUMS[file] if blocking else cache.sha256(FILES[file])
    entry = {"file": file, "label": "", "size": len(FILES[file]), "sha256": digest}
    request = {"base": f"{host.url}/", "download": entry, "blocking": blocking}
    host.asked.clear()
    return page.evaluate(ASK, request | {"patience": patience})


@pytest.mark.parametrize("ranges", [False, True, "shifted", "compressed", "refused"])
def test_a_file_arrives_whatever_the_host_does_with_ranges(page, host, ranges):
    host.ranges = ranges
    result = download(page, host, "large.whl")
    assert result.get("sum") == SUMS["large.whl"], result
    if ranges is True:
        assert result["loaded"] == [0, 2**20, 2**21, len(LARGE)]
    if ranges is False:
        assert result["loaded"] == [0, len(LARGE)]


@pytest.mark.parametrize("blocking", [False, True])
@pytest.mark.parametrize(
    "fault, why",
    [(503, "answered 503"), (SMALL[::-1], "arrived damaged"), (STALL, "stalled")],
    ids=["refused", "damaged", "stalled"],
)
def test_a_download_that_fails_ends_with_its_reason(page, host, blocking, fault, why):
    host.faults = {"small.whl": fault}
    patience = 200 if fault == STALL else 60_000
    assert why in download(page, host, "small.whl", blocking, patience)["error"]
    if fault != STALL:
        assert sum("small.whl" in path for path in host.asked) == 1 + blocking
