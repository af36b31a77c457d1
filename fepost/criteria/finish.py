"""Surface finish."""

from fepost.criteria.criterion import Criterion, Evaluator
from fepost.materials.material import Material
from fepost.notes import Notes
from fepost.options import Options


def with_surface_finish(
    criterion: Criterion, material: Material, options: Options, notes: Notes
) -> Evaluator:
    return criterion
