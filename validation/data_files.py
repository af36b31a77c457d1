"""The tables of experiments."""

from pathlib import Path

from fepost.sheets import read_sheet

DATA = Path(__file__).with_name("data")
Rows = list[dict[str, str]]


def rows_of(path: Path) -> Rows:
    """Each row's cells by column name. A unit at the end of a name is not part of it."""
    sheet = read_sheet(path)
    columns = map(sheet.texts, sheet.names)
    return [dict(zip(sheet.names, row, strict=True)) for row in zip(*columns, strict=True)]
