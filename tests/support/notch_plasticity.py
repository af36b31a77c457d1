"""Notch plasticity by plain root finding, and Masing's memory by a chain of sliders."""

import numpy as np
from scipy.optimize import brentq

import fepost

ALLOY = fepost.Material(
    name="7050-T6",
    E=71700,
    nu=0.33,
    yield_strength=546,
    cyclic={"K": 728.7, "n": 0.0512},
    energy_life={"coefficient": 60, "exponent": -0.3, "limit": 0.2},
)
STEEL = fepost.Material.load("SAE1045")


def first_loading(elastic, rule, material=STEEL):
    """The stress and strain on the cyclic curve, for a positive elastic stress."""
    modulus, strength, n = material.E, material.cyclic.K, material.cyclic.n

    def excess(stress):
        plastic = (stress / strength) ** (1 / n)
        if rule == "neuber":
            return stress * (stress / modulus + plastic) - elastic**2 / modulus
        return (stress**2 - elastic**2) / (2 * modulus) + stress * plastic / (1 + n)

    stress = brentq(excess, 0, elastic, xtol=1e-12)
    return stress, stress / modulus + (stress / strength) ** (1 / n)


def slider_response(elastic, rule, material=STEEL, sliders=1500):
    """(step, 2): uniaxial stress and strain in the second pass through a history.

    Springs with sliders, side by side, have Masing's memory without any rule about reversals.
    """
    limits = np.linspace(0, abs(elastic).max(), sliders + 1)
    curve = np.array([(0, 0), *(first_loading(limit, rule, material) for limit in limits[1:])])
    slopes = np.vstack([np.diff(curve, axis=0) / limits[1], [0, 0]])
    stretch, last, response = np.zeros(sliders), 0.0, []
    for level in [*elastic, *elastic]:
        stretch, last = np.clip(stretch + level - last, -limits[1:], limits[1:]), level
        response.append(stretch @ -np.diff(slopes, axis=0))
    return np.array(response[len(elastic) :])
