import struct
import tracemalloc

import netCDF4
import numpy as np
import pytest
from fepost.readers.exodus import trial
from support.exodus_files import tensor_variables, write_exodus

import fepost

CUBE = [[x, y, z] for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
STRESS = np.random.default_rng(0).normal(0, 100, (8, 4, 6))
CLASSIC = ["NETCDF3_CLASSIC", "NETCDF3_64BIT_OFFSET", "NETCDF3_64BIT_DATA"]


def cube(folder, file_format=CLASSIC[1], nodes=range(8)):
    nodal = tensor_variables("stress_{}", STRESS)
    blocks = [("HEX8", [nodes])]
    return write_exodus(folder / "a.e", CUBE, blocks, range(4), nodal, file_format=file_format)


def saved(folder, number, data):
    (folder / f"{number}.e").write_bytes(data)
    return folder / f"{number}.e"


@pytest.mark.parametrize("file_format", [*CLASSIC, "NETCDF4"])
def test_every_truncation_is_refused(tmp_path, cli, file_format):
    data = cube(tmp_path, file_format).read_bytes()
    cuts = np.random.default_rng(1).integers(len(data), size=60 if file_format in CLASSIC else 2)
    for size in {len(data) - 1, *cuts}:
        with pytest.raises(fepost.InputError, match=rf"{size}\.e"):
            fepost.read(saved(tmp_path, size, data[:size]))
    status, _, message = cli("run", tmp_path / f"{len(data) - 1}.e", "-m", "En8")
    assert status == 2
    assert "cut short" in message


@pytest.mark.parametrize("file_format", CLASSIC)
def test_corruption_gives_a_message_or_a_model(tmp_path, file_format):
    data, rng, refused = cube(tmp_path, file_format).read_bytes(), np.random.default_rng(2), 0
    for number in range(150):
        damaged = np.frombuffer(data, np.uint8).copy()
        damaged[rng.integers(len(data) // 2, size=3)] = rng.choice([0, 1, 127, 255], 3)
        try:
            assert fepost.read(saved(tmp_path, number, damaged.tobytes())).stress[:].shape[2] == 6
        except fepost.InputError as error:
            assert f"{number}.e" in str(error)
            refused += 1
    assert refused > 50


def refusal_and_peak_memory(path):
    tracemalloc.start()
    try:
        with pytest.raises(fepost.InputError) as refusal:
            fepost.read(path)
        return str(refusal.value), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("after", [b"CDF\x02", b"num_nodes\0\0\0", b"title\0\0\0\0\0\0\x02"])
def test_an_oversized_classic_header_takes_no_memory(tmp_path, after):
    fepost.read(cube(tmp_path))  # So that imports are not measured.
    data = bytearray((tmp_path / "a.e").read_bytes())
    struct.pack_into(">i", data, data.index(after) + len(after), 2**31 - 1)
    message, peak = refusal_and_peak_memory(saved(tmp_path, 0, data))
    assert "cut short or damaged" in message
    assert peak < 2**22


@pytest.mark.parametrize("zlib", [False, True])
def test_an_oversized_hdf5_header_takes_no_memory(tmp_path, zlib):
    with netCDF4.Dataset(tmp_path / "a.e", "w") as file:
        file.createDimension("num_dim", 3)
        file.createDimension("num_nodes", 10**9)
        file.createVariable("coordx", "f8", "num_nodes", zlib=zlib, chunksizes=[1024])
    message, peak = refusal_and_peak_memory(tmp_path / "a.e")
    assert "claims 8,000,000,000 bytes" in message
    assert peak < 2**26


def test_a_heap_on_which_hdf5_loops_for_ever(tmp_path, monkeypatch):
    monkeypatch.setattr(trial, "CPU_SECONDS", 1.5)
    data = bytearray(cube(tmp_path, "NETCDF4").read_bytes())
    heap = data.index(b"GCOL")
    data[heap + 16 : heap + 200] = bytes(184)
    with pytest.raises(fepost.InputError, match=r"0\.e: the file is .*damaged"):
        fepost.read(saved(tmp_path, 0, data))


def test_a_crash_in_the_trial_names_its_file(tmp_path):
    paths = [saved(tmp_path, number, b"") for number in range(3)]
    with pytest.raises(fepost.InputError, match=r"1\.e: the file is damaged"):
        trial.try_opening(paths, "import os; index and os._exit(139)")


def test_a_node_outside_the_mesh(tmp_path):
    with pytest.raises(fepost.InputError, match="a node outside 1 to 8"):
        fepost.read(cube(tmp_path, nodes=range(1, 9)))


@pytest.mark.parametrize("file_format", [CLASSIC[1], "NETCDF4"])
def test_a_step_that_was_never_written_is_not_a_number(tmp_path, file_format):
    with netCDF4.Dataset(cube(tmp_path, file_format), "a") as file:
        file["time_whole"][4] = 4
    stress = fepost.read(tmp_path / "a.e").stress[:]
    np.testing.assert_array_equal(stress[:, :4], STRESS)
    assert np.isnan(stress[:, 4]).all()


def test_a_file_that_shrinks_after_it_was_opened(tmp_path):
    model = fepost.read(cube(tmp_path))
    (tmp_path / "a.e").write_bytes((tmp_path / "a.e").read_bytes()[:-100])
    with pytest.raises(fepost.InputError, match="changed while it was read"):
        model.stress[:]
