"""`fepost paraview-plugin`."""

import argparse
import os
import sys
from importlib.resources import files
from pathlib import Path
from typing import get_args

from fepost.errors import InputError
from fepost.files import replacing
from fepost.materials.catalogue import library_names
from fepost.options.criteria import Method
from fepost.options.notch import Notch

_BLANK = "INSTALLATION: dict[str, Any] = {}"
_SEARCH_PATHS = ("PYTHONHOME", "PYTHONPATH", "LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the file to write, such as fepost_plugin.py")


def main(arguments: argparse.Namespace) -> None:
    path = arguments.file
    if path.suffix != ".py":
        raise InputError(f"{path}: ParaView loads a Python plug-in only if its name ends in .py.")
    source = plugin_source()
    heading = source.partition("\n")[0].encode()
    with replacing(path) as staged:
        if path.exists() and path.stat().st_size and not path.read_bytes().startswith(heading):
            raise InputError(f"{path}: this file exists and is not the plug-in. Give another name.")
        staged.write_text(source, encoding="utf-8")
    print(f"Wrote {path}. In ParaView, load it from Tools > Manage Plugins > Load New,")
    print("select a result, and choose Filters > Alphabetical > Fatigue Life.")


def plugin_source() -> str:
    installation = {
        "python": sys.executable,
        "environment": {name: os.environ.get(name) for name in _SEARCH_PATHS},
        "materials": library_names(),
        "methods": list(get_args(Method)),
        "notch rules": list(get_args(Notch)),
    }
    # As Python's own literals, so that no character of a path can end its string.
    entries = "".join(f"    {key!a}: {value!a},\n" for key, value in installation.items())
    template = files("fepost.visual") / "templates" / "paraview_plugin.py"
    return template.read_text(encoding="utf-8").replace(_BLANK, f"{_BLANK[:-1]}\n{entries}}}")
