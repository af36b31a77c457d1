"""Load factors at evenly spaced times; one cycle or block lasts one unit of time."""

from collections.abc import Sequence

import numpy as np

from .mesh import Floats


def sine(cycles: float, steps: int, lag_degrees: float = 0.0) -> Floats:
    """A fully reversed sine. One that lags is faded in over the first quarter of a cycle."""
    time = np.arange(1, round(cycles * steps) + 1) / steps
    wave: Floats = np.sin(2 * np.pi * time - np.radians(lag_degrees)).round(12)
    return wave * np.minimum(4 * time, 1) if lag_degrees else wave


def blocks(peaks: Sequence[float], repeats: int, steps_between: int) -> Floats:
    """Straight lines from zero through the peaks, which are repeated."""
    corners = np.concatenate([[0.0], np.tile(peaks, repeats)])
    places = np.arange(1, (len(corners) - 1) * steps_between + 1) / steps_between
    return np.asarray(np.interp(places, np.arange(len(corners)), corners))
