"""A sweep's tables as pandas DataFrames."""

from __future__ import annotations

import dataclasses
import importlib.util
import os
from pathlib import Path
from typing import TYPE_CHECKING

from . import _native

if TYPE_CHECKING:
    import pandas as pd


@dataclasses.dataclass(frozen=True, eq=False, repr=False)
class Results:
    """Each table has the name and the columns of one of the sweep's CSV files.

    Names and labels stay text, so that `null`, `NA` or `007` is neither missing nor a number. A missing figure is NaN.
    """

    folder: Path
    #: What the report warns of, such as missing points. Read it before you quote a figure.
    warnings: tuple[str, ...]
    points: pd.DataFrame
    frames: pd.DataFrame
    bd: pd.DataFrame
    bd_mean: pd.DataFrame
    bd_range: pd.DataFrame
    bd_range_mean: pd.DataFrame
    bd_class: pd.DataFrame
    ranking: pd.DataFrame
    equal_qp: pd.DataFrame
    both_costs: pd.DataFrame
    additions_against_bd_rate: pd.DataFrame

    def __repr__(self) -> str:
        names = ", ".join(field.name for field in dataclasses.fields(self))
        return f"<mrdct.Results of {len(self.points)} points in {self.folder}, with {names}>"


def require_pandas() -> None:
    if importlib.util.find_spec("pandas") is None:
        raise ImportError("a sweep's tables need pandas; install it with: pip install pandas")


def load(folder: str | os.PathLike[str]) -> Results:
    """The tables of a sweep's folder, from any release. It needs pandas, and changes nothing in the folder.

    Raises FileNotFoundError if there is no such folder, and ValueError if it holds no sweep that can be read.
    """
    require_pandas()
    import pandas as pd

    path = Path(folder).absolute()
    if not path.is_dir():
        raise FileNotFoundError(f"{path}: there is no such folder")
    tables, warnings = _native.load(path)
    frames = {}
    for name, columns in tables.items():
        series = {}
        for key, kind, values in columns:
            number_type = int if kind == "whole" and None not in values else float
            series[key] = pd.Series(values, dtype=str if kind == "text" else number_type)
        frames[name] = pd.DataFrame(series)
    return Results(path, tuple(warnings), **frames)
