import numpy as np
import pytest
from fepost.readers.naming import Array, find_tensors, quantity_of, split_component

QUANTITIES = {
    "stress": "S|sigma|sigma_avg|Nodal Stress|CAUCHY_STRESS_VECTOR|S_Centroid|CauchyStress|"
    "nodal_cauchy_stresses_xyz|STRESS|PK2_STRESS_VECTOR",
    "strain": "E|LE|ME|epsilon|TOSTRAIN|GREEN_LAGRANGE_STRAIN_VECTOR|element_GL_strains_xyz|"
    "total_strain|mechanical_strain|EPTO|E_Centroid",
    "elastic strain": "EE|EPEL|elastic_strain|ElasticStrain|eps_el|elasticstrain",
    "plastic strain": "PE|EPPL|eps_p|PE_Centroid|PLASTIC_STRAIN_VECTOR|plasticstrain",
    "creep strain": "CE|EPCR|creep_strain",
    None: "U|displacement|principal_stress_values|DEV_CAUCHY_STRESS|back_stress|strain_rate|"
    "thermal_strain|stress_old|deformation_gradient|STRESSI|initial_stress|thermalstrain",
}


@pytest.mark.parametrize("quantity", QUANTITIES)
def test_names_tell_the_quantity(quantity):
    names = QUANTITIES[quantity].split("|")
    assert {name: quantity_of(name) for name in names} == dict.fromkeys(names, quantity)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("stress_zx", ("stress", 5)),
        ("S23", ("S", 4)),
        ("Cauchy Stressxx", ("Cauchy Stress", 0)),
        ("stress (YX)", ("stress", 3)),
        ("disp_x", None),
    ],
)
def test_a_component_is_split_off(name, expected):
    assert split_component(name) == expected


def test_the_two_halves_of_a_full_tensor_are_averaged():
    (tensor,) = find_tensors([Array("stress", 9)], flat=False)
    assert tensor.assemble(lambda _: np.arange(9.0)[None]).tolist() == [[0, 4, 8, 2, 6, 4]]


def test_mechanical_strain_and_cauchy_stress_come_first():
    names = ["pk2_stress", "total_strain", "stress", "mechanical_strain"]
    found = [tensor.name for tensor in find_tensors([Array(name, 6) for name in names], False)]
    assert found == ["mechanical_strain", "stress", "total_strain", "pk2_stress"]


def test_vectors_are_no_tensors():
    assert find_tensors([Array("displacement", 3), Array("U", 2)], flat=True) == []
    assert find_tensors([Array("stress", 3)], flat=False) == []
