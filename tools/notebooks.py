"""Put the students' notebooks in a folder. No file that is there is overwritten."""

import argparse
from pathlib import Path

from publish import BOOK
from publish.notebooks import notebooks, write_missing

parser = argparse.ArgumentParser("python -m tools.notebooks", description=__doc__)
parser.add_argument("folder", type=Path)
folder = parser.parse_args().folder
files = notebooks(BOOK)
try:
    written = write_missing(files, folder)
except OSError as error:
    parser.error(str(error))
print(f"Wrote {len(written)} of the {len(files)} notebooks to {folder}.")
if len(written) < len(files):
    print("The others were there already. Rename or delete one to get a fresh copy.")
