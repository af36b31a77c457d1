"""Solve the En8 tests with CalculiX: `python -m validation.en8.solve FOLDER [CODE ...]`.

Each result goes to FOLDER/<code>/model.pvd. A test that is already there is not solved again.
"""

import argparse
from pathlib import Path

from sample_models.solving.calculix import solved
from sample_models.solving.series import read_frd, write_series
from validation.en8.wedge import CYCLES, deck, specimens


def main() -> None:
    """Solve the tests named on the command line, or all of them."""
    tests = specimens()
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("codes", nargs="*", default=list(tests), metavar="CODE")
    parser.add_argument("--mesh-factor", type=int, default=1, help="divides each cell's edges")
    parser.add_argument("--step-factor", type=int, default=1, help="divides each time step")
    parser.add_argument("--cycles", type=float, default=CYCLES)
    options = parser.parse_args()
    if unknown := [code for code in options.codes if code not in tests]:
        parser.error(f"not in tests.csv: {', '.join(unknown)}")
    for code in options.codes:
        target = options.folder / code / "model.pvd"
        if not target.exists():
            analysis = deck(
                tests[code],
                mesh_factor=options.mesh_factor,
                step_factor=options.step_factor,
                cycles=options.cycles,
            )
            with solved(analysis) as frd:
                write_series(read_frd(frd), target, bits=24)
        print(target, flush=True)


if __name__ == "__main__":
    main()
