"""Solve a whole notched bar of En8 under tension and torsion, 90 degrees out of phase.

The specimen and loads are those of test INBCAZMSOoPh3 of Faruq and Susmel (2019).
"""

from pathlib import Path

from sample_models.solving.calculix import solved
from sample_models.solving.deck import Deck, Load
from sample_models.solving.hardening import EN8
from sample_models.solving.mesh import revolve
from sample_models.solving.notch import Density, Notch, section
from sample_models.solving.series import read_frd, write_series
from sample_models.solving.tractions import end_forces, tension, torsion
from sample_models.solving.waves import sine

NOTCH = Notch(net=9, gross=19, root_radius=3, opening_degrees=35, half_length=28)
DENSITY = Density(arc=4, flank=2, rings=6, grading=0.7)
SECTORS = 20
FORCE, TORQUE = 63.6e3, 181.7e3
CYCLES, STEPS = 3.25, 16


def deck() -> Deck:
    """Both ends carry the loads as tractions, so the three supports carry nothing."""
    mesh = revolve(section(NOTCH, DENSITY, whole=True), SECTORS)
    end = NOTCH.half_length
    loads = [
        Load(
            end_forces(mesh, 2, end, traction) - end_forces(mesh, 2, -end, traction),
            sine(CYCLES, STEPS, lag),
        )
        for traction, lag in [(tension(NOTCH.gross, FORCE), 0), (torsion(NOTCH.gross, TORQUE), 90)]
    ]
    fixed = [
        (mesh.nearest(0, 0, -end), [0, 1, 2]),
        (mesh.nearest(0, 0, end), [0, 1]),
        (mesh.nearest(NOTCH.gross, 0, -end), [1]),
    ]
    layers = EN8.overlay(4, plastic_strain=0.004)
    return Deck(mesh, layers, fixed, loads, 1 / STEPS, tolerance=0.03)


if __name__ == "__main__":
    with solved(deck()) as frd:
        write_series(read_frd(frd), Path(__file__).with_name("bar.pvd"))
