"""Arrow tables to and from the Rust half. pyarrow is imported on first use, so that the command starts quickly."""

from __future__ import annotations

import io
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pyarrow

# Every other column holds floats.
DATES = ["date", "expiry", "opened", "closed", "first_date", "last_date"]
COUNTS = ["position", "days_held", "estimated"]
TEXTS = ["time", "leg", "action", "settlement", "type", "origin", "rule", "reason", "name", "legs"]
REMARKS = ["market", "warning", "warnings", "error"]


def table_of(csv: str, leading_texts: int = 0) -> pyarrow.Table:
    """The command's CSV with its types, so that the two cannot differ by a digit or a column."""
    import pyarrow.compute
    import pyarrow.csv

    def type_of(place: int, name: str) -> pyarrow.DataType:
        if place < leading_texts or name in TEXTS + REMARKS:
            return pyarrow.string()
        return pyarrow.date32() if name in DATES else pyarrow.int64() if name in COUNTS else pyarrow.float64()

    types = {name: type_of(place, name) for place, name in enumerate(csv.partition("\n")[0].split(","))}
    table = pyarrow.csv.read_csv(
        io.BytesIO(csv.encode()),
        read_options=pyarrow.csv.ReadOptions(use_threads=False),
        parse_options=pyarrow.csv.ParseOptions(newlines_in_values=True),
        convert_options=pyarrow.csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
    )
    for place, name in enumerate(table.column_names):
        if types[name] == pyarrow.string():
            # The mark that keeps a spreadsheet from running the text.
            plain = pyarrow.compute.replace_substring_regex(table[place], pattern="^'([-=+@])", replacement=r"\1")
            table = table.set_column(place, name, plain)
    return table


def as_arrow(name: str, frame: Any) -> pyarrow.Table:
    import pyarrow

    try:
        if hasattr(frame, "to_frame") and not hasattr(frame, "columns"):
            frame = frame.to_frame("value")
        return of_pandas(frame) if hasattr(frame, "iloc") else pyarrow.table(frame)
    except (TypeError, ValueError, pyarrow.ArrowException) as cause:
        fix = "give a pandas, Polars or Arrow table with one type in each column"
        raise TypeError(f"`{name}` cannot be read as a table: {cause}; {fix}") from cause


def of_pandas(frame: Any) -> pyarrow.Table:
    """Its index and then its columns, as `to_csv` would write them. Floats are shared, where pyarrow would scan them."""
    import pyarrow

    levels = [] if type(frame.index).__name__ == "RangeIndex" else enumerate(frame.index.names)
    columns = [(name or "", frame.index.get_level_values(place)) for place, name in levels] + list(frame.items())
    arrays = [pyarrow.array(values.to_numpy() if values.dtype == "float64" else values) for _, values in columns]
    return pyarrow.table(arrays, names=[str(name) for name, _ in columns])
