import json
import tomllib

import pytest

from fepost import Material
from fepost.materials.catalogue import library_names

PAPERS = {
    "Faruq and Susmel (2019)": "En8 AISI304 S46N SNCM630 1CrMoV 45Steel S45C",
    "Susmel, Atzori, Meneghetti and Taylor (2011)": "Inconel718 SAE1045 En3B Al6082 AISI1141",
    "de Freitas, Reis, Meggiolaro and Castro (2017)": "42CrMo4",
    "Morel and Palin-Luc (2002)": "30NCD16 XC18 35CD4 FGS800-2",
    "Branco et al. (2022)": "7050-T6",
}
SOURCES = {name: paper for paper, names in PAPERS.items() for name in names.split()}


def test_the_library_is_the_papers_materials():
    assert set(library_names()) == set(SOURCES)


@pytest.mark.parametrize("name", SOURCES)
def test_each_loads_names_its_source_and_prints_as_a_material_file(cli, name):
    material = Material.load(name)
    assert SOURCES[name] in material.source
    assert Material(**tomllib.loads(cli("materials", "show", name)[1])) == material


@pytest.mark.parametrize("name", ["1CrMoV", "S46N", "En3B", "Al6082", "AISI1141"])
def test_shear_curves_that_the_papers_estimate_follow_von_mises(name):
    """A slip in copying either curve would show here."""
    axial, shear = Material.load(name).strain_life, Material.load(name).shear_strain_life
    assert shear.strength_coefficient == pytest.approx(axial.strength_coefficient / 3**0.5, 2e-3)
    assert shear.ductility_coefficient == pytest.approx(axial.ductility_coefficient * 3**0.5, 2e-3)
    assert shear.strength_exponent == axial.strength_exponent
    assert shear.ductility_exponent == axial.ductility_exponent


@pytest.mark.parametrize("name", ["En8", "SAE1045"])
def test_the_reference_files_agree(reference_data, name):
    labels = {"name", "source", "critical_distance_method", "critical_distance_field"}
    reference = Material.load(reference_data / f"{name.lower()}.toml")
    assert Material.load(name).model_dump(exclude=labels) == reference.model_dump(exclude=labels)


def test_listing(cli):
    status, output, _ = cli("materials")
    assert status == 0
    assert all(name in output and paper in output for name, paper in SOURCES.items())
    assert json.loads(cli("materials", "list", "--json")[1])["Al6082"]["critical_distance"] == 0.298


def test_a_copy_to_edit_is_never_written_over_its_source(cli, tmp_path):
    copy = tmp_path / "mine.toml"
    assert cli("materials", "sae 1045", "-o", copy)[0] == 0
    assert Material.load(copy) == Material.load("SAE1045")
    assert "is an input" in cli("materials", copy, "-o", copy)[2]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("show SAE1054", "Did you mean 'SAE1045'"),
        ("fit", "Say what to fit"),
        ("En8 --set E=1", "--set goes with"),
        ("show En8 XC18", "Give one of"),
    ],
)
def test_mistakes(cli, words, message):
    status, _, error = cli("materials", *words.split())
    assert status == 2
    assert message in error
