"""The free surface of a model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from fepost.arrays import Floats, Ints

if TYPE_CHECKING:
    from fepost.study import Study


@dataclass(frozen=True, eq=False)
class FreeSurface:
    nodes: Ints
    """Sorted. Empty for a model without cells."""
    inward: Floats
    """(node, 3): the unit direction of each one's focus path."""


def find_free_surface(study: Study) -> FreeSurface:
    return FreeSurface(np.zeros(0, np.int64), np.zeros((0, 3)))
