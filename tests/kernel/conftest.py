import pytest

from tests.kernel.page import Page, process
from tests.page.sample import CELLS


@pytest.fixture(scope="session")
def kernel(tmp_path_factory):
    """One kernel serves all the tests, as nothing may pass from a Run to the next."""
    with process("kernel", tmp_path_factory.mktemp("kernel")) as ask:
        yield ask


@pytest.fixture
def page(kernel):
    """The sample chapter that the browser's tests use."""
    book = {key: code for key, code in CELLS.items() if key != "claim"}
    return Page(kernel, book, solutions=["solution"])
