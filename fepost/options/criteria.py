"""Options that choose and adjust the criterion."""

from typing import Annotated, Literal

from pydantic import Field

from fepost.schema import COMMA_SEPARATED, Positive, Table

Method = Literal[
    "mmccm",
    "findley",
    "swt",
    "eswt",
    "fatemi-socie",
    "brown-miller",
    "matake",
    "mcdiarmid",
    "mwcm",
    "dang-van",
    "crossland",
    "papadopoulos-plane",
    "papadopoulos-global",
    "ssf",
    "strain-life",
    "stress-life",
    "energy",
]


class CriterionOptions(Table):
    method: Annotated[tuple[Method, ...], COMMA_SEPARATED] = Field(
        ("mmccm",), min_length=1, description="the criterion, or several to compare"
    )
    planes: Literal["all", "case-a", "case-b"] = Field(
        "all", description="planes searched at surface nodes: normal to it (A), or at 45 deg (B)"
    )
    mmccm_plane: Literal["variance", "longest-chord"] = Field(
        "variance", description="how MMCCM finds its plane"
    )
    critical_damage: Positive = Field(
        1.0, description="Miner's sum at failure under variable amplitude"
    )
    design_life: Positive | None = Field(
        None, description="give the safety factor on load for this life, in repeats"
    )

    @property
    def needs_normals(self) -> bool:
        """Whether batches must tell surface nodes from others."""
        return self.planes != "all"
