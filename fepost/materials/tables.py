"""The tables of a material file. Stresses are in MPa, and curves are in reversals (2N)."""

from pydantic import Field

from fepost.schema import Negative, Number, Positive, Table


class CyclicCurve(Table):
    """Ramberg-Osgood: strain = stress / E + (stress / K)^(1 / n)."""

    K: Positive
    n: Positive = Field(lt=1)


class StrainLife(Table):
    """Manson-Coffin: amplitude = strength / modulus (2N)^b + ductility (2N)^c."""

    strength_coefficient: Positive
    strength_exponent: Negative
    ductility_coefficient: Positive
    ductility_exponent: Negative


class StressLife(Table):
    """Basquin: amplitude = coefficient (2N)^exponent."""

    coefficient: Positive
    exponent: Negative


class EnergyLife(Table):
    """Total strain energy density in MJ/m3: W = coefficient (2N)^exponent + limit."""

    coefficient: Positive
    exponent: Negative
    limit: Number = Field(0.0, ge=0)


class FatigueLimits(Table):
    """Stress amplitudes."""

    tension: Positive | None = None
    torsion: Positive | None = None
    rotating_bending: Positive | None = None
    pulsating: Positive | None = None


class Mmccm(Table):
    """The constants of rho = (m sigma_n,m + sigma_n,a) / tau_a, capped at rho_lim."""

    rho_lim: Positive | None = None
    mean_stress_sensitivity: Number = Field(1.0, ge=0, le=1)


class Findley(Table):
    """In place of a calibration on the fatigue limits."""

    alpha: Number | None = Field(None, ge=0)


class FatemiSocie(Table):
    k: Number | None = Field(None, ge=0)


class BrownMiller(Table):
    S: Number | None = Field(None, ge=0)


class Ssf(Table):
    """ssf = a + b s + c s^2 + d s^3 + f L^2 + g L^3 + h L^4 + i L^5 (de Freitas et al. 2017, 2).

    s is the axial stress amplitude, and L = atan(tau_a / s) in radians.
    """

    a: Number
    b: Number
    c: Number
    d: Number
    f: Number
    g: Number
    h: Number
    i: Number
    stress_range: tuple[Number, Number] | None = None
    """The least and greatest axial amplitude of the tests that were fitted."""
