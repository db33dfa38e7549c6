"""Stands in for a module of ``statsmodels.datasets`` in the page's Python.

The build copies this file under the data set's name, beside the data as JSON.
"""

import json
from pathlib import Path
from types import SimpleNamespace

_RECORD = json.loads(Path(__file__).with_suffix(".json").read_text())
SOURCE, COPYRIGHT = _RECORD["credit"]


def load_pandas() -> SimpleNamespace:
    import pandas as pd

    dataset = SimpleNamespace(data=pd.DataFrame(_RECORD["columns"]))
    for role in ("endog", "exog"):
        if names := _RECORD[role]:
            setattr(dataset, f"{role}_name", names)
            setattr(dataset, role, dataset.data[names])
    return dataset


load = load_pandas
