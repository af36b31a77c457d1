"""Histories with known answers, and a way to assess them."""

import numpy as np
from scipy.spatial.transform import Rotation

import fepost

E, NU = 204000.0, 0.3
SLOTS = np.array([[0, 3, 5], [3, 1, 4], [5, 4, 2]])


def hooke(stress, modulus=E, poisson=NU):
    strain = (1 + poisson) * np.asarray(stress) / modulus
    strain[..., :3] -= poisson / modulus * stress[..., :3].sum(axis=-1, keepdims=True)
    return strain


def tension_torsion(sigma_a, sigma_m=0, tau_a=0, phase=0, steps=64, frequency=1):
    angle = 2 * np.pi * np.arange(steps) / steps
    stress = np.zeros((steps, 6))
    stress[:, 0] = sigma_m + sigma_a * np.sin(angle)
    stress[:, 3] = tau_a * np.sin(frequency * angle - np.radians(phase))
    return stress


def uniaxial(signal):
    return np.outer(signal, [1.0, 0, 0, 0, 0, 0])


def rotated(tensors, count, seed=0):
    """`count` randomly rotated copies of (step, 6), and the rotations."""
    rotations = Rotation.random(count, random_state=seed).as_matrix()
    turned = np.einsum("pij,sjk,plk->psil", rotations, tensors[:, SLOTS], rotations)
    return turned[..., [0, 1, 2, 0, 1, 0], [0, 1, 2, 1, 2, 2]], rotations


def random_histories(count, harmonics, seed, steps=32, amplitude=100):
    random = np.random.default_rng(seed)
    angle = 2 * np.pi * np.outer(np.arange(steps) / steps, np.arange(1, harmonics + 1))
    waves = np.hstack([np.sin(angle), np.cos(angle)]) / np.sqrt(harmonics)
    mean = random.normal(size=(count, 1, 6)) / 2
    return amplitude * (waves @ random.normal(size=(count, 2 * harmonics, 6)) + mean)


def assess_elastic(stress, material="SAE1045", times=None, **options):
    model = fepost.Model.from_histories(stress, hooke(stress), times)
    return fepost.assess(model, material, **options)
