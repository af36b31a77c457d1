"""VTK's XML format for unstructured grids."""

from pathlib import Path

from fepost.result import Result


class VtuWriter:
    suffixes = (".vtu",)

    def write(self, result: Result, path: Path) -> None:
        result.to_pyvista().save(path)


WRITER = VtuWriter()
