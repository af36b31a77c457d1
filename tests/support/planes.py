"""The criteria by brute force, written from their definitions with none of fepost's code."""

import numpy as np
from scipy.optimize import minimize
from scipy.spatial.distance import pdist
from support.histories import SLOTS


def normals_at(angles):
    polar, azimuth = np.moveaxis(np.asarray(angles), -1, 0)
    return np.stack(
        [np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth), np.cos(polar)], axis=-1
    )


def sphere(count):
    """The angles of normals spread evenly over half the sphere."""
    k = np.arange(count) + 0.5
    return np.column_stack([np.arccos(k / count), np.pi * (1 + 5**0.5) * k])


def on_planes(history, normals):
    """The normal component (plane, step), and the shear vector (plane, step, 3)."""
    traction = np.tensordot(normals, history[:, SLOTS], (1, 2))
    normal = (traction * normals[:, None]).sum(axis=2)
    return normal, traction - normal[..., None] * normals[:, None]


def half_chord(shear):
    shear = shear - shear[:, :1]
    squares = (shear**2).sum(axis=2)
    lengths = squares[:, :, None] + squares[:, None] - 2 * shear @ shear.transpose(0, 2, 1)
    return np.sqrt(lengths.max(axis=(1, 2))) / 2


def smallest_ball(points):
    """The centre and radius, by a general optimiser."""
    size = pdist(points).max()
    points = points / size
    inside = {
        "type": "ineq",
        "fun": lambda x: x[-1] - ((points - x[:-1]) ** 2).sum(axis=1),
        "jac": lambda x: np.column_stack([2 * (points - x[:-1]), np.ones(len(points))]),
    }
    start = np.append(points.mean(axis=0), 1.0)
    found = minimize(lambda x: x[-1], start, constraints=inside, method="SLSQP", tol=1e-13).x
    return size * found[:-1], size * np.sqrt(found[-1])


def squared_amplitudes(stress, normals, directions=180):
    """The mean over a plane's directions of the squared amplitude of resolved shear."""
    first = np.cross(normals, [0.3, 0.5, 0.8])
    first /= np.linalg.norm(first, axis=1, keepdims=True)
    shear = on_planes(stress, normals)[1] @ np.stack([first, np.cross(normals, first)], axis=2)
    angles = np.pi * np.arange(directions) / directions
    return ((np.ptp(shear @ [np.cos(angles), np.sin(angles)], axis=1) / 2) ** 2).mean(axis=1)


def greatest(function, count=1500, starts=6):
    """The maximum of a function of normals (plane, 3), and its normal: a grid, then finer ones."""
    normals = normals_at(sphere(count))
    values, patch = function(normals), np.random.default_rng(0).uniform(-1, 1, (60, 3))
    patch[0], peaks = 0, []
    for _ in range(starts):
        best = normals[values.argmax()]
        values = np.where(abs(normals @ best) > 0.97, -np.inf, values)
        for width in 0.1 * 0.55 ** np.arange(12):
            near = best + width * patch
            near /= np.linalg.norm(near, axis=1, keepdims=True)
            nearby = function(near)
            best = near[nearby.argmax()]
        peaks.append((nearby.max(), best))
    return max(peaks, key=lambda peak: peak[0])


def parameter(method, stress, strain, normals, alpha=0.3, k=0.6 / 380, weight=0.4):
    """A greatest-damage criterion's left side on each plane."""
    sigma, tau = on_planes(stress, normals)
    epsilon, shear = on_planes(strain, normals)
    peak = sigma.max(axis=1)
    return {
        "findley": lambda: half_chord(tau) + alpha * peak,
        "swt": lambda: peak * np.ptp(epsilon, axis=1) / 2,
        "eswt": lambda: np.sqrt(np.maximum(peak, 0) * np.ptp(sigma, axis=1) / 2),
        "fatemi-socie": lambda: 2 * half_chord(shear) * (1 + k * peak),
        "brown-miller": lambda: 2 * half_chord(shear) + weight * np.ptp(epsilon, axis=1),
    }[method]()


def loops(signal, other):
    """Each rainflow cycle's amplitude and the greatest `other` while it is open.

    The four-point rule, on a signal that starts at its peak and has no equal values.
    """
    start = signal.argmax()
    x, y = (np.append(np.roll(values, -start), values[start]) for values in (signal, other))
    slopes = np.diff(x)
    turns = [0, *(np.flatnonzero(slopes[1:] * slopes[:-1] < 0) + 1), len(x) - 1]
    found, i = [(np.ptp(x) / 2, y.max())], 0
    while i + 3 < len(turns):
        a, b, c, d = turns[i : i + 4]
        if abs(x[b] - x[c]) > min(abs(x[a] - x[b]), abs(x[c] - x[d])):
            i += 1
            continue
        end = c + np.argmax((x[c:] - x[b]) * (x[b] - x[c]) >= 0)
        closing = y[end - 1] + (y[end] - y[end - 1]) * (x[b] - x[end - 1]) / (x[end] - x[end - 1])
        found.append((abs(x[b] - x[c]) / 2, max(y[b:end].max(), closing)))
        del turns[i + 1 : i + 3]
        i = max(i - 2, 0)
    return np.array(found)
