"""A small meshed bar with peaks of stress where a test wants them."""

import numpy as np
import pyvista as pv
from support.histories import hooke, tension_torsion

import fepost


def bar_grid(length=40):
    return pv.ImageData(dimensions=(length + 1, 4, 4)).to_hexahedra()


def bar_stress(grid, peaks=((10, 300), (30, 260)), steps=16):
    """Tension with some torsion: 100 MPa, and for each (x, amplitude) a bump at (x, 0, 0)."""
    amplitude = np.full(grid.n_points, 100.0)
    for x, peak in peaks:
        amplitude += (peak - 100) * np.exp(-((grid.points - [x, 0, 0]) ** 2).sum(axis=1) / 8)
    return amplitude[:, None, None] * tension_torsion(1, 0, 0.6, 90, steps)


def bar_model(**settings):
    grid = bar_grid()
    stress = bar_stress(grid, **settings)
    return fepost.Model.from_pyvista(grid, stress, hooke(stress))


def write_bar_series(folder, **settings):
    """Writes step_1.vtu and on, and returns their pattern."""
    grid = bar_grid()
    stress = bar_stress(grid, **settings)
    for step in range(stress.shape[1]):
        grid["stress"], grid["strain"] = stress[:, step], hooke(stress[:, step])
        grid.save(folder / f"step_{step + 1}.vtu")
    return folder / "step_*.vtu"
