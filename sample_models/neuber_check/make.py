"""Solve one notch of SAE 1045 elastically and with cyclic plasticity, to compare notch rules."""

from pathlib import Path

import numpy as np

from sample_models.solving.calculix import solved
from sample_models.solving.deck import Deck, Load
from sample_models.solving.hardening import SAE1045, Layer
from sample_models.solving.mesh import Floats
from sample_models.solving.notch import Density, Notch, section
from sample_models.solving.series import read_frd, write_series
from sample_models.solving.tractions import end_forces
from sample_models.solving.waves import sine

NOTCH = Notch(net=7, gross=10, root_radius=1.5, opening_degrees=60, half_length=20)
DENSITY = Density(arc=7, flank=3, rings=10, grading=0.25)
NET_STRESSES = 200, 275, 350
CYCLES, STEPS = 2.25, 12


def deck(layers: list[Layer], net_stress: Floats, time_step: float) -> Deck:
    """Half of an axisymmetric bar under a history of net stress in MPa."""
    mesh = section(NOTCH, DENSITY, "CAX8R")

    def around_the_axis(points: Floats) -> Floats:
        # CalculiX takes the force on an axisymmetric node to be that on its whole circle.
        return np.outer(2 * np.pi * points[:, 0], (0, (NOTCH.net / NOTCH.gross) ** 2, 0))

    load = Load(end_forces(mesh, 1, NOTCH.half_length, around_the_axis), net_stress)
    fixed = [(mesh.on_plane(axis, 0), [axis]) for axis in (0, 1)]
    return Deck(mesh, layers, fixed, [load], time_step)


def main() -> None:
    """Write the unit case and one plastic run for each load level."""
    layers = SAE1045.overlay(10, plastic_strain=0.012)
    decks = {"elastic": deck(SAE1045.elastic(), np.ones(1), 1)}
    for level in NET_STRESSES:
        decks[f"plastic_{level}"] = deck(layers, level * sine(CYCLES, STEPS), 1 / STEPS)
    for name, analysis in decks.items():
        with solved(analysis) as frd:
            write_series(read_frd(frd), Path(__file__).with_name(f"{name}.pvd"))


if __name__ == "__main__":
    main()
