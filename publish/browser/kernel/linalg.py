"""Makes NumPy's linear algebra raise here as it does everywhere else.

NumPy learns of a failed factorization through the processor's floating-point flags.
WebAssembly has none, so a singular matrix would quietly give NaN.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np

FAILURES = {
    "cholesky": "Matrix is not positive definite",
    "inv": "Singular matrix",
    "solve": "Singular matrix",
}


def restore_errors() -> None:
    for name, message in FAILURES.items():
        setattr(np.linalg, name, _raising(getattr(np.linalg, name), message))


def _raising(function: Callable[..., Any], message: str) -> Callable[..., Any]:
    @wraps(function)
    def checked(*arrays: Any, **options: Any) -> Any:
        result = function(*arrays, **options)
        if np.isnan(result).any() and all(np.isfinite(a).all() for a in arrays):
            raise np.linalg.LinAlgError(message)
        return result

    return checked
