import pytest

from tests.builds import build_once, shared_folder
from tests.page import sample
from tests.page.host import hosting
from tests.page.reader import Reader


@pytest.fixture(scope="session")
def sample_site(tmp_path_factory):
    shared = shared_folder(tmp_path_factory)
    return build_once(shared / "sample", shared / "sample-errors", sample.write)


@pytest.fixture
def host(sample_site):
    with hosting(sample_site) as running:
        yield running


@pytest.fixture
def new_reader(browser, host):
    """Makes a reader with a browser profile of their own, and no page open yet."""
    readers = []

    def make(root=host.url, **options):
        readers.append(Reader(browser.new_context(**options), root))
        return readers[-1]

    yield make
    for reader in readers:
        reader.close()
