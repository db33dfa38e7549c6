"""What the chapters need that is not MCMC: set-up, exercises and checked claims."""

import functools
import inspect
import textwrap
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import plots
from .checks.answers import Watch, causes
from .checks.verdict import NOT_DONE, Verdict
from .common.errors import collect_warnings
from .common.imports import when_imported
from .diagnostics import Draws, mcse
from .diagnostics.draws import as_chains

__all__ = [
    "assert_close",
    "assert_mean",
    "exercise",
    "setup",
    "show_source",
    "show_warnings",
]

_CHANGED = "If you have changed the chapter's settings, this is to be expected."


def setup() -> None:
    """Give a notebook the course's figure style and compact numbers.

    It imports nothing: matplotlib and pandas get their settings when they are loaded.
    """
    when_imported("matplotlib", lambda _: plots.use_style())
    when_imported("matplotlib_inline.backend_inline", _sharpen_figures)
    when_imported("pandas", lambda pd: pd.set_option("display.float_format", _in_table))
    np.set_printoptions(precision=4, suppress=True, legacy="1.25")
    warnings.filterwarnings("ignore", r"\s*ArviZ is undergoing", FutureWarning)


def _sharpen_figures(backend: ModuleType) -> None:
    from IPython import get_ipython

    if get_ipython():
        backend.set_matplotlib_formats("retina")


def _in_table(value: float) -> str:
    """Three decimals, or what a very large or a very small number needs."""
    if 0 < abs(value) < 0.01:
        return f"{value:.2g}"
    if abs(value) >= 1e12:
        return f"{value:.4g}"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3f}"


def exercise(check: Callable[..., Any]) -> Callable[..., Verdict]:
    """Turn a function that tests an answer into one that returns a :class:`Verdict`.

    The function may return a Verdict, return a sentence about a pass, or fail an
    ``assert`` whose message gives a hint. An answer that raises
    ``NotImplementedError`` is "not done yet", and one that raises anything else has
    failed: neither stops the notebook. The verdict quotes the line that raised, and
    says so if the answer returned ``None``. An interrupted check gives no verdict.

    The decorated check keeps its latest verdict as its attribute ``verdict``, so that
    a later cell can assert that a solution passed without checking it again.
    """

    @functools.wraps(check)
    def judge(*args: Any, **kwargs: Any) -> Verdict:
        vars(judge)["verdict"] = NOT_DONE
        vars(judge)["verdict"] = verdict = _try(check, args, kwargs)
        return verdict

    vars(judge)["verdict"] = NOT_DONE
    return judge


def _try(check: Callable[..., Any], args: tuple, kwargs: dict[str, Any]) -> Verdict:
    watch = Watch()
    args = tuple(map(watch.over, args))
    kwargs = {name: watch.over(value) for name, value in kwargs.items()}
    try:
        with watch.interruptions():
            result = check(*args, **kwargs)
    except Exception as error:
        return _verdict_on(error, watch)
    if isinstance(result, Verdict):
        return result
    if not isinstance(result, str | None):
        raise TypeError(f"A check must return a Verdict or a string: {result!r}.")
    return Verdict(True, result or "")


def _verdict_on(error: Exception, watch: Watch) -> Verdict:
    if any(isinstance(cause, NotImplementedError) for cause in causes(error)):
        return NOT_DONE
    if crash := watch.crash(error):
        return Verdict(False, crash)
    no_return = watch.missing_return()
    if isinstance(error, AssertionError):
        return Verdict(False, f"{no_return}\n{error}" if no_return else str(error))
    return Verdict(False, no_return or watch.misfit(error))


def assert_close(value: ArrayLike, quoted: ArrayLike, tolerance: ArrayLike) -> None:
    """Assert that a computed value is within ``tolerance`` of what the text says."""
    if not np.all(abs(np.subtract(value, quoted)) <= np.asarray(tolerance)):
        raise AssertionError(
            f"Got {value!s}, but the text says {quoted!s} +- {tolerance!s}. {_CHANGED}"
        )


def assert_mean(x: Draws, exact: ArrayLike, rounding: float = 0.0) -> None:
    """Assert that the draws' mean is within four Monte Carlo errors of ``exact``.

    Args:
        x: Draws of any quantity, in a shape that :func:`~mcmc_course.mcse` takes.
        exact: Its expectation.
        rounding: Extra tolerance, if ``exact`` is a rounded figure.
    """
    chains = as_chains(x)
    means = chains.draws.mean(axis=(0, 1))
    assert_close(
        means[0] if chains.single else means, exact, 4 * mcse(chains) + rounding
    )


def show_source(*functions: Callable[..., Any]) -> None:
    """Display functions' source code, as it stands in their files."""
    from IPython.display import display

    source = "\n\n".join(textwrap.dedent(inspect.getsource(f)) for f in functions)
    forms = {"text/markdown": f"```python\n{source}```", "text/plain": source}
    display(forms, raw=True)


@contextmanager
def show_warnings() -> Iterator[list[str]]:
    """Print the package's warnings as plain output, and collect them in a list."""
    with collect_warnings() as messages:
        yield messages
    for message in messages:
        print(textwrap.fill(f"SamplingWarning: {message}", 80, subsequent_indent="  "))
