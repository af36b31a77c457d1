"""Options that say how to read a result."""

from typing import Literal

from pydantic import Field

from fepost.schema import RelativePath, Table


class ReadOptions(Table):
    units: Literal["auto", "mm-MPa", "m-Pa", "in-psi", "in-ksi"] = Field(
        "auto", description="units of length and stress in the result"
    )
    geometry: Literal["auto", "plane", "axisymmetric"] = Field(
        "auto", description="what a 2D mesh stands for (axisymmetric: x radial, y axial)"
    )
    stress_field: str | None = Field(None, description="name of the stress in the result")
    strain_field: str | None = Field(None, description="name of the total strain in the result")
    shear: Literal["auto", "tensor", "engineering"] = Field(
        "auto", description="the convention of the result's shear strain"
    )
    mesh: RelativePath | None = Field(None, description="mesh for a result that has none")
    encoding: str | None = Field(None, description="code page of a text file, such as cp1252")
    decimal: Literal["auto", "point", "comma"] = Field(
        "auto", description="decimal mark of a text file"
    )
    sheet: str | None = Field(None, description="sheet of a workbook")
