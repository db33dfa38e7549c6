"""Notices arrays of integers that may overflow, as they do sooner in the page."""

import ast
import sys
from typing import Any

import numpy as np

LARGEST_SAFE = 46_340  # the next one's square does not fit in 32 bits
NOTE = (
    "Note: NumPy's integers have only 32 bits in the page. Beyond about 2.1 billion, "
    "as when a number above 46,340 is squared, they silently give wrong results. Use "
    "floats, as in np.array(values, dtype=float)."
)


def may_overflow(source: str, values: list[Any]) -> bool:
    """Whether a cell left large 32-bit integers, or made some in passing."""
    if any(map(_is_large, values)):
        return True
    try:
        return any(map(_makes_large, ast.walk(ast.parse(source))))
    except SyntaxError:  # a magic
        return False


def _is_large(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(value, pandas.DataFrame):
        return any(_is_large(column) for _, column in value.items())
    if pandas and isinstance(value, pandas.Series):
        value = value.to_numpy()
    if not isinstance(value, np.ndarray) or value.dtype != np.int32 or not value.size:
        return False
    return bool(value.max() > LARGEST_SAFE or value.min() < -LARGEST_SAFE)


def _makes_large(node: ast.AST) -> bool:
    match node:
        case ast.Call(ast.Attribute(attr="array" | "asarray" | "arange"), parts, []):
            try:
                numbers = np.array([ast.literal_eval(part) for part in parts])
            except (ValueError, TypeError):
                return False
            return numbers.dtype.kind == "i" and _is_large(numbers.astype(np.int32))
    return False
