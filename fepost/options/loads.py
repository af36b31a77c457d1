"""Options that build a history from elastic load cases."""

from typing import Literal

from pydantic import Field

from fepost.schema import Table


class LoadOptions(Table):
    plasticity: Literal["none", "neuber", "glinka"] = Field(
        "none", description="estimate notch plasticity from an elastic result"
    )
