"""A damaged file is refused, or else gives what the whole one does."""

import re
import tracemalloc

import numpy as np
import pytest
import pyvista_frd
from support.frd_files import static_blocks, write_frd
from support.vtk_files import block, elastic, grids, write_series, write_vtkhdf, write_xdmf

import fepost

GRID = block(2, 2, 1)
STRESS, STRAIN = elastic(GRID.n_points, 2)
NODAL = {"S": STRESS, "E": STRAIN}
FILES = [
    *("zlib.vtu", "text.vtu", "raw.vtu", "binary.vtk", "text.vtk", "model.pvd", "a.xdmf", "a.h5"),
    *("a.vtkhdf", "text.frd", "binary.frd"),
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridWriter

    folder, grid = tmp_path_factory.mktemp("whole"), next(grids(GRID, NODAL))
    for name in ("zlib.vtu", "text.vtu", "binary.vtk", "text.vtk"):
        grid.save(folder / name, binary="text" not in name)
    writer = vtkXMLUnstructuredGridWriter()
    writer.SetInputData(grid)
    writer.SetFileName(str(folder / "raw.vtu"))
    writer.SetCompressorTypeToNone()
    writer.EncodeAppendedDataOff()
    writer.Write()
    write_vtkhdf(folder / "a.vtkhdf", write_series(folder, GRID, NODAL))
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_xdmf(folder / "a.xdmf", GRID, NODAL)
    write_frd(folder / "text.frd", GRID, static_blocks(STRESS, STRAIN))
    pyvista_frd.convert(folder / "text.frd", folder / "binary.frd", binary=True)
    return folder


def outcome(path, content):
    """The stress and strain with `content` in the file's place, or None if it is doubted."""
    whole = path.read_bytes()
    path.unlink()  # A new file, which HDF5 cannot mistake for the one it has seen.
    path.write_bytes(content)
    try:
        model = fepost.read(path.with_suffix(".xdmf") if path.suffix == ".h5" else path)
        if "cut short" in " ".join(model.notes.warnings):
            return None
        return [history[:] for history in (model.stress, model.strain) if history is not None]
    except fepost.InputError as error:
        assert str(path.parent) in str(error)
        return None
    finally:
        path.write_bytes(whole)


@pytest.mark.parametrize("name", FILES)
def test_a_file_cut_short_is_refused(folder, name):
    whole = (folder / name).read_bytes()
    expected = outcome(folder / name, whole)
    assert np.allclose(expected[0][:, 0], STRESS[:, 0], 1e-5)
    sizes = np.random.default_rng(1).integers(0, len(whole), 40)
    for size in [*sizes, *range(len(whole) - 4, len(whole))]:
        found = outcome(folder / name, whole[:size])
        # Only white space may be lost, or in a legacy file, which has no end mark, whole arrays.
        if found is not None:
            assert name.endswith(".vtk") or not whole[size:].strip()
            assert all(map(np.array_equal, found, expected))


@pytest.mark.parametrize("name", FILES)
def test_corrupt_bytes_never_crash(folder, name):
    whole, random = (folder / name).read_bytes(), np.random.default_rng(2)
    expected, refused = outcome(folder / name, whole), 0
    for _ in range(40):
        at, size = random.integers(len(whole)), random.choice([1, 1, 8, 200])
        insert = random.choice([random.bytes(size), b"9" * size, b"-1", b"\xff" * size, b""])
        found = outcome(folder / name, whole[:at] + bytes(insert) + whole[at + size :])
        refused += found is None
        if found is not None and name == "zlib.vtu":  # Its arrays have checksums.
            assert np.array_equal(found[0], expected[0])
    assert refused > 2


@pytest.mark.parametrize(
    ("name", "pattern", "claim"),
    [
        ("zlib.vtu", rb'NumberOfPoints="18"', b'NumberOfPoints="4000000000"'),
        ("raw.vtu", rb'NumberOfCells="4"', b'NumberOfCells="4000000000"'),
        ("text.vtu", rb'NumberOfPoints="18"', b'NumberOfPoints="4000000000"'),
        ("zlib.vtu", rb'NumberOfComponents="6"', b'NumberOfComponents="4000000000"'),
        ("binary.vtk", rb"POINTS 18", b"POINTS 4000000000"),
        ("text.vtk", rb"CELL_TYPES 4", b"CELL_TYPES 4000000000"),
        ("a.xdmf", rb'Dimensions="18 3"', b'Dimensions="4000000000 3"'),
        ("text.frd", rb"2C {28}18", b"2C" + b"4000000000".rjust(30)),
        ("binary.frd", rb"2C {28}18", b"2C" + b"4000000000".rjust(30)),
    ],
)
def test_a_header_that_claims_too_much_takes_no_memory(folder, name, pattern, claim):
    whole = (folder / name).read_bytes()
    outcome(folder / name, whole)  # Imports are not counted.
    tracemalloc.start()
    try:
        assert outcome(folder / name, re.sub(pattern, claim, whole)) is None
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


def test_a_cell_with_a_node_that_does_not_exist_is_refused(tmp_path, cli):
    text = tmp_path / "a.vtk"
    next(grids(GRID, NODAL)).save(text, binary=False)
    text.write_text(re.sub(r"(CONNECTIVITY \w+\n)0", r"\g<1>999", text.read_text()))
    status, _, error = cli("run", text, "-m", "SAE1045")
    assert status == 2
    assert "a.vtk: a cell names a node that does not exist" in error
