"""A material's life curves, in the form that the kernels take."""

import math

from fepost.criteria.curves import Curve
from fepost.materials.material import Material
from fepost.notes import Notes


def strain_curve(material: Material, purpose: str) -> Curve:
    """Axial strain amplitude against life."""
    modulus, table = material.require("E", "strain_life", purpose=purpose)
    return Curve(
        table.strength_coefficient / modulus,
        table.strength_exponent,
        table.ductility_coefficient,
        table.ductility_exponent,
    )


def shear_strain_curve(material: Material, purpose: str, notes: Notes) -> Curve:
    """Engineering shear strain amplitude against life; by von Mises if the material has none."""
    modulus = shear_modulus(material, purpose)
    table, strength_ratio, ductility_ratio = material.shear_strain_life, 1.0, 1.0
    if table is None:
        (table,) = material.require("strain_life", purpose=purpose)
        strength_ratio, ductility_ratio = 1 / math.sqrt(3), math.sqrt(3)
        notes.assume(
            f"'{material.name}' has no shear_strain_life, so it was estimated from strain_life by "
            "von Mises: tau_f = sigma_f / sqrt 3, gamma_f = sqrt 3 eps_f."
        )
    return Curve(
        strength_ratio * table.strength_coefficient / modulus,
        table.strength_exponent,
        ductility_ratio * table.ductility_coefficient,
        table.ductility_exponent,
    )


def shear_modulus(material: Material, purpose: str) -> float:
    if material.G is not None:
        return material.G
    modulus, poisson = material.require("E", "nu", purpose=purpose)
    return float(modulus / (2 * (1 + poisson)))
