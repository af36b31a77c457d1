"""Solve a quarter of a notched SAE 1045 plate under a variable-amplitude block."""

import shutil
from pathlib import Path

import numpy as np

from sample_models.solving.calculix import solved
from sample_models.solving.deck import PLATE_THICKNESS, Deck, Load
from sample_models.solving.hardening import SAE1045
from sample_models.solving.notch import Density, Notch, section
from sample_models.solving.tractions import end_forces
from sample_models.solving.waves import blocks

NOTCH = Notch(net=14, gross=20, root_radius=2.5, opening_degrees=60, half_length=40)
DENSITY = Density(arc=7, flank=4, rings=11, grading=0.5)
NET_STRESS = 260.0
# Shares of NET_STRESS. The cycles have ranges of 2, 1.5, 1.4, 0.8 and 0.5.
PEAKS = 1.0, -0.6, 0.8, -1.0, 0.6, 0.1, 0.9, -0.4, 0.4, -0.6
BLOCKS, STEPS_BETWEEN_PEAKS = 3, 3


def deck() -> Deck:
    """Plane stress, with symmetry at x = 0 and y = 0."""
    mesh = section(NOTCH, DENSITY, "CPS8R")
    gross_stress = NET_STRESS * NOTCH.net / NOTCH.gross
    forces = end_forces(mesh, 1, NOTCH.half_length, lambda _: np.array([0, gross_stress, 0]))
    load = Load(PLATE_THICKNESS * forces, blocks(PEAKS, BLOCKS, STEPS_BETWEEN_PEAKS))
    fixed = [(mesh.on_plane(axis, 0), [axis]) for axis in (0, 1)]
    time_step = 1 / (len(PEAKS) * STEPS_BETWEEN_PEAKS)
    return Deck(mesh, SAE1045.overlay(5, plastic_strain=0.006), fixed, [load], time_step)


if __name__ == "__main__":
    with solved(deck()) as frd:
        shutil.copyfile(frd, Path(__file__).with_name("plate.frd"))
