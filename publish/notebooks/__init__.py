"""The students' notebooks, derived from the authors' sources in ``book/``."""

from .chapters import student_copy
from .folder import notebooks, write_missing, write_zip

__all__ = ["notebooks", "student_copy", "write_missing", "write_zip"]
