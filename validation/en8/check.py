"""Measure the quality of solved En8 tests: `python -m validation.en8.check FOLDER [OTHER]`.

With one folder: how well the notch section carries the loads, and how stable the last cycle is.
With two: how far FOLDER's last cycle is from OTHER's, say one with a finer mesh. All in percent,
along the radius from the notch root.
"""

import argparse
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pyvista as pv
from scipy.interpolate import make_interp_spline

from sample_models.solving.mesh import TOLERANCE, Floats
from validation.en8.wedge import NET_RADIUS, Specimen, specimens

DEPTHS = 0.0, 0.78, 1.2, 2.0, 3.2
ZZ, YZ = 2, 4
# Each shear component stands twice in a tensor.
MULTIPLICITY = np.array([1, 1, 1, 2, 2, 2])


@dataclass(frozen=True)
class Ligament:
    """Stress and strain (radius, step, 6) along the radius in the notch's plane."""

    radii: Floats
    stress: Floats
    strain: Floats
    steps_per_cycle: int

    def cycle(self, values: Floats, back: int = 0) -> Floats:
        """The last cycle of `values`, or an earlier one, at DEPTHS."""
        end = values.shape[1] - back * self.steps_per_cycle
        spline = make_interp_spline(self.radii, values[:, end - self.steps_per_cycle : end], k=1)
        return np.asarray(spline(NET_RADIUS - np.array(DEPTHS)))


def read_ligament(path: Path) -> Ligament:
    """Read a result of `validation.en8.solve`."""
    reader = pv.PVDReader(path)
    grids = [pv.read(path.parent / dataset.path) for dataset in reader.datasets]
    points = np.asarray(grids[0].points, dtype=float)
    nodes = np.flatnonzero(np.abs(points[:, 1:]).max(axis=1) < TOLERANCE)
    nodes = nodes[np.argsort(points[nodes, 0])]
    stress, strain = (np.stack([grid[name][nodes] for grid in grids], axis=1) for name in "SE")
    return Ligament(points[nodes, 0], stress, strain, round(1 / reader.time_values[0]))


def amplitude(cycle: Floats) -> Floats:
    """Half the longest chord of each deviatoric path (depth, step, 6)."""
    deviator = cycle - cycle[..., :3].mean(axis=-1, keepdims=True) * (MULTIPLICITY == 1)
    return np.asarray(_norm(deviator[:, :, None] - deviator[:, None]).max(axis=(1, 2)) / 2)


def load_errors(ligament: Ligament, test: Specimen) -> list[float]:
    """The amplitudes of the section's force and torque, as errors from those applied."""
    radii = np.linspace(0, NET_RADIUS, 2001)
    stress = make_interp_spline(ligament.radii, ligament.stress, k=1)(radii)
    errors = []
    for applied, component, power in (test.force, ZZ, 1), (test.torque, YZ, 2):
        carried = np.trapezoid(2 * np.pi * radii**power * stress[..., component].T, radii)
        errors.append(np.ptp(carried) / 2 / applied - 1 if applied else 0.0)
    return errors


def drift(ligament: Ligament) -> list[float]:
    """The greatest changes between the last two cycles at any depth.

    First those of the stress and strain amplitudes, then that of the stress at any step of the
    last quarter cycle, as a share of the greatest stress.
    """
    stress, strain = (
        [ligament.cycle(v, back) for back in (0, 1)] for v in (ligament.stress, ligament.strain)
    )
    changes = [np.abs(amplitude(a) / amplitude(b) - 1).max() for a, b in (stress, strain)]
    late = _norm(stress[0] - stress[1])[:, -ligament.steps_per_cycle // 4 :]
    return [*changes, (late.max(axis=1) / _norm(stress[0]).max(axis=1)).max()]


def differences(ligament: Ligament, other: Ligament) -> dict[str, Floats]:
    """At each depth, how far three measures of the last cycle are from the other solution's."""
    ours, theirs = (
        {
            "strain amplitude": amplitude(each.cycle(each.strain)),
            "stress amplitude": amplitude(each.cycle(each.stress)),
            "greatest axial stress": each.cycle(each.stress)[..., ZZ].max(axis=1),
        }
        for each in (ligament, other)
    )
    return {name: ours[name] / theirs[name] - 1 for name in ours}


def main() -> None:
    """Print a table of the tests that the folder, or both folders, hold."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("other", type=Path, nargs="?")
    options = parser.parse_args()
    if options.other:
        print("test, measure", *(f"{depth} mm" for depth in DEPTHS), sep=", ")
    else:
        print("test, force, torque, stress amplitude, strain amplitude, stress")
    for code, test in specimens().items():
        paths = [f / code / "model.pvd" for f in (options.folder, options.other) if f]
        if not all(path.exists() for path in paths):
            continue
        ligament, *others = map(read_ligament, paths)
        if others:
            for name, values in differences(ligament, others[0]).items():
                print(code, name, *(f"{100 * value:.2f}" for value in values), sep=", ")
        else:
            figures = load_errors(ligament, test) + drift(ligament)
            print(code, *(f"{100 * value:.2f}" for value in figures), sep=", ")


def _norm(tensors: Floats) -> Floats:
    return np.asarray(np.sqrt(tensors**2 @ MULTIPLICITY))


if __name__ == "__main__":
    main()
