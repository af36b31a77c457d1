"""Histories of plain specimens under tension and torsion."""

import numpy as np
from numpy.typing import ArrayLike

from fepost.arrays import Floats

XX, XY = 0, 3
_ANGLES = np.linspace(0, 2 * np.pi, 72, endpoint=False)


def column(rows: list[dict[str, str]], name: str) -> Floats:
    """A value that is blank, or whose column is absent, is zero."""
    return np.array([float(row.get(name) or 0) for row in rows])


def sinusoids(axial: Floats, shear: Floats, lag_degrees: Floats, means: ArrayLike = 0) -> Floats:
    """Tensors (test, step, 6) from amplitudes (test,), and the means (2, test) of xx and xy."""
    tensors = np.zeros((len(axial), len(_ANGLES), 6))
    tensors[..., XX] = axial[:, None] * np.sin(_ANGLES)
    tensors[..., XY] = shear[:, None] * np.sin(_ANGLES - np.radians(lag_degrees)[:, None])
    tensors[..., [XX, XY]] += np.broadcast_to(means, (2, len(axial))).T[:, None]
    return tensors


def stresses(rows: list[dict[str, str]], phase: str = "phase") -> Floats:
    axial, shear, lag, *means = (
        column(rows, name) for name in ("sigma_a", "tau_a", phase, "sigma_m", "tau_m")
    )
    return sinusoids(axial, shear, lag, means)


def loadings(rows: list[dict[str, str]], phase: str = "phase") -> list[str]:
    combined = (column(rows, "sigma_a") > 0) & (column(rows, "tau_a") > 0)
    return [
        "uniaxial or torsion" if not both else "out of phase" if lag % 180 else "in phase"
        for both, lag in zip(combined, column(rows, phase), strict=True)
    ]
