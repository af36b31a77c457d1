"""The one place where users' text files are decoded."""

import tomllib
from pathlib import Path
from typing import Any

from fepost.errors import InputError


def read_text(path: Path, encoding: str | None = None) -> str:
    """The file's text, with "\\n" line ends and no byte-order mark."""
    try:
        return path.read_text(encoding or "utf-8-sig")
    except (OSError, UnicodeError) as error:
        raise InputError(f"{path}: cannot be read ({error}).") from error


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from error
