"""What the repository keeps of the solved tests: the last cycle under the root of the notch."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import fepost
from sample_models.solving.mesh import Floats
from validation.quietly import assess

ARRAYS, RECORD = (Path(__file__).with_name(name) for name in ("histories.npz", "record.json"))
METHODS = "mmccm", "fatemi-socie", "swt"
RULES = "point", "line", "volume"
DEPTHS = np.linspace(0, 3, 31)
"""mm along the focus path."""
QUANTA = np.array([0.02, 2e-7])[:, None, None, None]
"""Stress (MPa) and strain are kept as whole multiples of these."""


class Zone(NamedTuple):
    """A notch rule, and the source of its L: "paper", or the method that it was calibrated for."""

    rule: str
    source: str

    def __str__(self) -> str:
        return f"{self.rule} {self.source}"


ROOT, OURS = Zone("none", "none"), Zone("point", "mmccm")
CAPPED = Zone("point", "mmccm with rho_lim = 1")
ZONES = [*(Zone(rule, source) for rule in RULES for source in ("paper", *METHODS)), CAPPED]


def material_for(zone: Zone) -> fepost.Material:
    steel = fepost.Material.load("En8")
    capped = steel.mmccm.model_copy(update={"rho_lim": 1.0})
    return steel.model_copy(update={"mmccm": capped}) if zone == CAPPED else steel


@dataclass(frozen=True)
class Kept:
    """One run's stress and strain (2, place, step, 6): at the DEPTHS, then over the ZONES."""

    tensors: Floats

    @property
    def path(self) -> Floats:
        return self.tensors[:, : len(DEPTHS)]

    def over(self, zone: Zone) -> Floats:
        """(2, step, 6)."""
        return self.tensors[:, 0 if zone == ROOT else len(DEPTHS) + ZONES.index(zone)]


def assess_cycles(tensors: Floats, zone: Zone = ROOT, **options: Any) -> fepost.Result:
    """Of stress and strain (2, point, step, 6)."""
    model = fepost.Model.from_histories(*tensors)
    return assess(model, material_for(zone), steps="all", loading="constant", **options)


@cache
def load() -> tuple[dict[str, Kept], dict[str, Any]]:
    """The histories by "<study>/<test>", and the record of what needs the whole mesh."""
    with np.load(ARRAYS) as arrays:
        kept = {run: Kept(QUANTA * arrays[run].T.cumsum(axis=1)) for run in arrays.files}
    return kept, json.loads(RECORD.read_text(encoding="utf-8"))


def save(kept: dict[str, Kept], record: dict[str, Any]) -> None:
    """Differences from place to place are small, so they compress well."""
    arrays: dict[str, Any] = {
        run: np.diff(np.round(each.tensors / QUANTA), axis=1, prepend=0).T.astype(np.int32, "C")
        for run, each in kept.items()
    }
    np.savez_compressed(ARRAYS, **arrays)
    RECORD.write_text(json.dumps(record, indent=1) + "\n", encoding="utf-8")
    load.cache_clear()
