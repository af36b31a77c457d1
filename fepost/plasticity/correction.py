"""Wraps an evaluator."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fepost.criteria.criterion import Evaluator
from fepost.materials.material import Material

if TYPE_CHECKING:
    from fepost.study import Study


def with_plasticity(evaluator: Evaluator, study: Study, material: Material) -> Evaluator:
    return evaluator
