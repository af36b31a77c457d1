"""Meshed bars along z, and the closed-form stresses of bending and torsion in them."""

import numpy as np
import pyvista as pv

import fepost


def round_bar(radius=5.0, length=2.0, rings=16, sectors=72, layers=1, half=False):
    """Hexahedra, and wedges on the axis. The half bar is the side x >= 0."""
    count = sectors // 2 + 1 if half else sectors
    angles = 2 * np.pi * np.arange(count) / sectors - np.pi / 2
    radii = radius * np.arange(1, rings + 1) / rings
    disc = np.outer(radii, np.exp(1j * angles)).ravel()
    disc = np.append(disc, 0)
    ring, sector = np.mgrid[: rings - 1, : count - half].reshape(2, -1)
    following = (sector + 1) % count
    quads = count * ring[:, None] + np.c_[sector, sector + count, following + count, following]
    first = np.arange(count - half)
    triangles = np.c_[np.full_like(first, len(disc) - 1), (first + 1) % count, first]
    heights = np.linspace(0, length, layers + 1)
    points = [[p.real, p.imag, z] for z in heights for p in disc]

    def stacked(faces):
        return np.vstack([np.c_[faces, faces + len(disc)] + k * len(disc) for k in range(layers)])

    cells = {pv.CellType.HEXAHEDRON: stacked(quads), pv.CellType.WEDGE: stacked(triangles)}
    return pv.UnstructuredGrid(cells, np.array(points))


def bar_stress(points, radius=5.0, tension=0, plane=0, rotating=0, torsion=0, phase=0, steps=72):
    """Amplitudes at the surface. Plane bending is greatest at y = radius; the torque lags."""
    x, y = points[:, :2].T[:, :, None] / radius
    angle = 2 * np.pi * np.arange(steps) / steps
    stress = np.zeros((len(points), steps, 6))
    stress[..., 2] = (tension + (plane + rotating) * y) * np.sin(angle) + rotating * x * np.cos(
        angle
    )
    twist = torsion * np.sin(angle - np.radians(phase))
    stress[..., 4], stress[..., 5] = x * twist, -y * twist
    return stress


def assess_grid(grid, stress, material="30NCD16", **options):
    return fepost.assess(fepost.Model.from_pyvista(grid, stress), material, **options)


def reversed_axial(amplitude, component=2):
    """Two steps, at plus and minus each node's amplitude."""
    stress = np.zeros((len(amplitude), 2, 6))
    stress[..., component] = np.outer(amplitude, [1, -1])
    return stress
