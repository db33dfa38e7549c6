"""Prints a notebook as plain text, which is how ``git diff`` shows the chapters.

git runs this once for each side of each file, so it imports nothing slow.
"""

import json
import sys
from pathlib import Path


def as_text(notebook: str) -> str:
    """Each cell's source, under a line with its kind, its id and its metadata."""
    try:
        cells = json.loads(notebook)["cells"]
    except ValueError:  # as in a merge's conflict
        return notebook
    parts = []
    for cell in cells:
        metadata = json.dumps(cell["metadata"], ensure_ascii=False, sort_keys=True)
        heading = f"# %% {cell['cell_type']} {cell.get('id', '')} {metadata}"
        parts.append(f"{heading.removesuffix(' {}')}\n{''.join(cell['source'])}\n")
    return "\n".join(parts)


if __name__ == "__main__":
    text = as_text(Path(sys.argv[1]).read_text(encoding="utf-8"))
    sys.stdout.buffer.write(text.encode())
