"""Multilinear kinematic hardening as an overlay of elastic-perfectly-plastic layers.

Every cell is repeated once per layer on the same nodes, so the layers share their strain and
their stresses add (the sub-layer model). That gives Masing loops, the Bauschinger effect and
material memory from nothing but CalculiX's perfect plasticity.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares
from scipy.special import softmax

from .mesh import Floats


@dataclass(frozen=True)
class Layer:
    """One layer's share of the stiffness and of the yield stress (MPa); None never yields."""

    modulus: float
    poisson: float
    yield_stress: float | None = None


@dataclass(frozen=True)
class CyclicCurve:
    """Ramberg-Osgood: strain = stress / modulus + (stress / strength) ** (1 / exponent)."""

    modulus: float
    poisson: float
    strength: float
    exponent: float

    def elastic(self) -> list[Layer]:
        """The material without plasticity."""
        return [Layer(self.modulus, self.poisson)]

    def overlay(self, count: int, plastic_strain: float) -> list[Layer]:
        """Fit `count` layers, the last one elastic, up to the given plastic strain amplitude.

        Only the deviator yields, so the fit is of the von Mises stress against the equivalent
        deviatoric strain e = stress / 3G + plastic strain: stress = 3G sum(w_i min(e, e_i)).
        """
        three_g = 1.5 * self.modulus / (1 + self.poisson)
        plastic = np.geomspace(1e-6, plastic_strain, 400)
        stress = self.strength * plastic**self.exponent
        strain = stress / three_g + plastic

        def unpack(unknowns: Floats) -> tuple[Floats, Floats]:
            shares = softmax(np.append(unknowns[: count - 1], 0.0))
            return shares, np.append(np.exp(unknowns[count - 1 :]), np.inf)

        def misfit(unknowns: Floats) -> Floats:
            shares, limits = unpack(unknowns)
            fitted: Floats = three_g * np.minimum(strain[:, None], limits) @ shares
            return fitted / stress - 1

        limits = np.geomspace(strain[0], strain[-1], count + 1)[1:-1]
        fit = least_squares(misfit, np.append(np.zeros(count - 1), np.log(limits)))
        return [
            Layer(w * self.modulus, self.poisson, w * three_g * e if np.isfinite(e) else None)
            for w, e in zip(*unpack(fit.x), strict=True)
        ]


# The constants that the stored results were solved with, equal to the material library's.
EN8 = CyclicCurve(modulus=210_000, poisson=0.3, strength=971.5, exponent=0.188)
SAE1045 = CyclicCurve(modulus=204_000, poisson=0.3, strength=1258, exponent=0.208)
