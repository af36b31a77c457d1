import os
import re
from dataclasses import replace

import meshio
import numpy as np
import pytest
from fepost.readers.ansys_text.archive import read_archive
from fepost.readers.ansys_text.meshes import own_mesh
from fepost.readers.ansys_text.model_text import ModelText
from support.ansys_model import assert_same, block, said
from support.ansys_text import AXES, cdb, elist, export, nlist, write_exports, write_listings

import fepost
from fepost.plugins import Notes


def listed(folder, b):
    return write_listings(folder, b.mesh, b.stress, b.strain, node_ids=b.ids)


def assert_same_mesh(model, b):
    rows = b.rows_of(model)
    assert np.array_equal(rows[model.mesh.connectivity], b.mesh.connectivity)
    assert np.array_equal(model.mesh.cell_types, b.mesh.cell_types)
    np.testing.assert_allclose(model.points, b.mesh.points[rows], atol=1e-12)
    assert_same(model, b)


@pytest.mark.parametrize("cell_type", [5, 9, 22, 23, 10, 24, 12, 25])
def test_an_archive_and_lists_give_the_same_mesh(tmp_path, cell_type):
    b = block(cell_type)
    paths, archive = listed(tmp_path, b)
    assert_same_mesh(fepost.read(paths, mesh=archive), b)
    (tmp_path / "NLIST.lis").write_text(nlist(b.ids, b.mesh.points))
    (tmp_path / "ELIST.lis").write_text(elist(b.elements))
    assert_same_mesh(fepost.read(paths, mesh=tmp_path / "NLIST.lis"), b)
    assert_same_mesh(fepost.read(tmp_path / "*.lis"), b)


def test_faces_in_an_elist_are_not_taken_for_solids(tmp_path):
    b = block()
    paths, _ = listed(tmp_path, b)
    nodes = np.array(b.elements[0][3])
    faces = [(50, 1, 154, nodes[[0, 1, 2, 3, 8, 9, 10, 11]]), (51, 1, 181, nodes[:4])]
    beams = [(52, 1, 180, nodes[:2]), (53, 1, 180, nodes[1:3])]
    text = nlist(b.ids, b.mesh.points) + elist(b.elements + faces[:1] + beams + faces[1:])
    (tmp_path / "mesh.txt").write_text(text)
    assert_same_mesh(fepost.read(paths, mesh=tmp_path / "mesh.txt"), b)


def test_an_elist_without_its_last_line_end_or_its_header(tmp_path):
    b = block()
    paths, _ = listed(tmp_path, b)
    mesh, text = tmp_path / "mesh.txt", nlist(b.ids, b.mesh.points) + elist(b.elements)
    mesh.write_text(text[:-1])
    assert_same_mesh(fepost.read(paths, mesh=mesh), b)
    for damaged in (text[:-2], text[: text.index("ELEM MAT")], text.replace("ELEM MAT", "?")):
        mesh.write_text(damaged)
        with pytest.raises(fepost.InputError, match="cut short"):
            fepost.read(paths, mesh=mesh)


def test_etlist_tells_an_axisymmetric_model(tmp_path):
    b = block(23)
    paths, _ = listed(tmp_path, b)
    types = (
        " LIST ELEMENT TYPES FROM 1 TO 1 BY 1\n\n ELEMENT TYPE 1 IS PLANE183  2-D 8-NODE SOLID\n"
        "  KEYOPT( 1- 6)=        0      0      1        0      0      0\n"
    )
    (tmp_path / "mesh.txt").write_text(nlist(b.ids, b.mesh.points) + elist(b.elements) + types)
    assert fepost.read(paths, mesh=tmp_path / "mesh.txt").geometry == "axisymmetric"


@pytest.mark.parametrize(
    "types",
    [
        "ET,1,PLANE183,,,1\n",
        "*set,tid,1\net,tid,183 $ keyo,tid,3,1 ! axisymmetric\n",
        "ETBLOCK,1,1\n(2i9,19a9)\n        1      183        0        0        1\n       -1\n",
    ],
)
def test_ways_to_define_a_type(tmp_path, types):
    paths, archive = listed(tmp_path, block(23))
    archive.write_text(re.sub("ET,.*\n", types, archive.read_text()))
    assert fepost.read(paths, mesh=archive).geometry == "axisymmetric"


def test_mechanicals_input_file_with_compact_elements(tmp_path):
    b = block(regions=[3, 3, 3, 3])
    paths, _ = listed(tmp_path, b)
    text = "/batch\n/units,MPA\nnblock,3,,999\n(1i9,3e20.9e3)\n"
    for node, point in zip(b.ids, b.mesh.points, strict=True):
        text += f"{node:9d}" + "".join(f"{x:20.9E}" for x in point) + "\n"
    text += "-1\net,2,186\nMAT,3 $ TYPE,2\neblock,21,COMPACT,,4\n(21i9)\n"
    for number, _, _, nodes in b.elements:
        text += "".join(f"{n:9d}" for n in [number, *nodes]) + "\n"
    (tmp_path / "ds.dat").write_text(text + "-1\n")
    model = fepost.read(paths, mesh=tmp_path / "ds.dat")
    assert_same_mesh(model, b)
    assert set(model.mesh.regions) == {3}


@pytest.mark.parametrize("name", ["mesh.vtu", "mesh.inp", "mesh.mesh", "mesh.xdmf"])
def test_another_format_is_matched_by_position(tmp_path, name):
    b = block(12)
    paths, _ = write_exports(tmp_path, b.mesh, b.stress, b.strain, node_ids=b.ids)
    order = np.random.default_rng(8).permutation(len(b.ids))
    cells = np.argsort(order)[b.mesh.connectivity].reshape(-1, 8)
    blocks = [("hexahedron", cells), ("quad", cells[:1, :4])]
    meshio.write(tmp_path / name, meshio.Mesh(b.mesh.points[order] / 1000, blocks))
    assert_same_mesh(fepost.read(paths, mesh=tmp_path / name), b)


def test_a_mesh_without_numbers_is_warned_of_unless_nlist_confirms_it(tmp_path):
    b = replace(block(12), ids=np.arange(1, 19))
    paths, _ = listed(tmp_path, b)
    mesh = tmp_path / "mesh.mesh"
    meshio.write(
        mesh, meshio.Mesh(b.mesh.points, {"hexahedron": b.mesh.connectivity.reshape(-1, 8)})
    )
    assert "no node numbers" in said(fepost.read(paths, mesh=mesh))
    (tmp_path / "nodes.lis").write_text(nlist(b.ids, b.mesh.points))
    model = fepost.read([*paths, tmp_path / "nodes.lis"], mesh=mesh)
    assert_same_mesh(model, b)
    assert not model.notes.warnings


def test_an_export_without_node_numbers_is_matched_by_position(tmp_path):
    b = block()
    _, archive = listed(tmp_path, b)
    columns = {f"S{axis} (MPa)": b.stress[::-1, 0, k] for k, axis in enumerate(AXES)}
    text = export(b.ids, columns, b.mesh.points[::-1], digits=9)
    (tmp_path / "s.txt").write_text(re.sub(r"(?m)^[^\t]*\t", "", text))
    model = fepost.read(tmp_path / "s.txt", mesh=archive)
    np.testing.assert_allclose(model.stress[:], b.stress[:, :1], 1e-8)


def test_the_mesh_of_another_model_is_refused(tmp_path):
    b = block(12)
    paths, archive = write_exports(tmp_path, b.mesh, b.stress, b.strain, node_ids=b.ids)
    archive.write_text(cdb(b.ids, b.mesh.points * [1, 1.01, 1], b.elements))
    with pytest.raises(fepost.InputError, match="lie elsewhere"):
        fepost.read(paths, mesh=archive)
    archive.write_text(cdb(b.ids, b.mesh.points, b.elements[:2]))
    with pytest.raises(fepost.InputError, match="missing from the mesh"):
        fepost.read(paths, mesh=archive)
    (tmp_path / "junk.msh").write_text("no mesh\n")
    with pytest.raises(fepost.InputError, match="cannot be read as a mesh"):
        fepost.read(paths, mesh=tmp_path / "junk.msh")


def test_an_archive_cut_within_its_mesh_is_refused(tmp_path):
    paths, archive = listed(tmp_path, block(12))
    text = archive.read_text().replace("/PREP7\n", "/PREP7\nNUMOFF,ELEM,4\n")
    for size in np.random.default_rng(9).integers(0, text.rindex("-1") + 2, 50):
        archive.write_text(text[:size])
        with pytest.raises(fepost.InputError):
            fepost.read(paths, mesh=archive)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("kind", ["listing", "export", "archive", "lists"])
def test_corruption_is_refused_or_survived(tmp_path, kind):
    b, rng = block(25, (2, 1, 1), regions=[1, 2], loads=[1.0]), np.random.default_rng(10)
    writer = write_exports if kind == "export" else write_listings
    paths, mesh = writer(tmp_path, b.mesh, b.stress, b.strain, node_ids=b.ids)
    if kind == "lists":
        mesh = tmp_path / "mesh.txt"
        mesh.write_text(nlist(b.ids, b.mesh.points) + elist(b.elements))
    victim = paths[0] if kind in ("listing", "export") else mesh
    data, refused = victim.read_bytes(), 0
    junk = [b"", b"\n", b"-", b"9" * 30, b"E+999", b"nan", b"\xff", b"\0", b",", b"*", b"0", b" "]
    for _ in range(int(os.environ.get("FEPOST_TRIALS", 50))):
        changed = bytearray(data)
        for at in rng.integers(0, len(data), rng.integers(1, 4)):
            changed[at : at + rng.choice([0, 1, 3, 200])] = junk[rng.integers(len(junk))]
        victim.write_bytes(changed)
        try:
            model = fepost.read(paths, mesh=mesh)
            model.stress[:], model.strain and model.strain[:]
        except fepost.InputError:
            refused += 1
    assert refused > 30


@pytest.mark.parametrize(
    ("name", "n_nodes", "cell_types", "node", "position"),
    [
        ("all_solid_cells.cdb", 52, [25, 26, 27, 24], 635, [3.782654, 1.278896, -1.022088]),
        ("workbench_193.cdb", 3, [], 219712, [0.09893676, -8.070922e-4, 8.53765]),
    ],
)
def test_real_archives(corpus, name, n_nodes, cell_types, node, position):
    path, text = corpus / "ansys/cdb" / name, ModelText()
    read_archive(path, path.read_text(), text)
    found = own_mesh(text, Notes())
    assert (found.mesh.n_nodes, found.mesh.cell_types.tolist()) == (n_nodes, cell_types)
    np.testing.assert_allclose(found.mesh.points[found.node_ids == node], [position], 1e-6)
    with pytest.raises(fepost.InputError, match="but no stress"):
        fepost.read(path)
