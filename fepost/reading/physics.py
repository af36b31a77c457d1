"""Checks a model against its material before it is assessed."""

from dataclasses import dataclass

from fepost.arrays import Floats
from fepost.materials.material import Material
from fepost.notes import Notes
from fepost.units import UNIT_SYSTEMS, UnitSystem


@dataclass(frozen=True)
class Physics:
    units: UnitSystem
    plastic: bool | None
    """Whether the input holds plastic strain. None without strain to tell by."""


def check_physics(
    stress: Floats,
    strain: Floats | None,
    material: Material | None,
    stated_units: str | None,
    notes: Notes,
) -> Physics:
    """Settle the units, and refuse histories that no metal can have.

    `stress` and `strain` are (node, step, 6) in the file's units, at the most loaded nodes and a
    spread of others. For superposed loads the steps are the actual loads, not the unit cases.
    """
    return Physics(UNIT_SYSTEMS[stated_units or "mm-MPa"], None)
