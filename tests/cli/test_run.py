import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
import pyvista as pv
from support.bars import write_bar_series

from fepost.materials.catalogue import material_file
from fepost.options import Options


@pytest.fixture
def series(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return write_bar_series(tmp_path)


def test_the_summary_gives_the_hot_spots_and_what_was_written(cli, series):
    status, out, _ = cli("run", series, "--material", "sae 1045", "-o", "life.vtu")
    assert status == 0
    assert f"Least life: {pv.read('life.vtu')['life'].min():,.0f} cycles at node 11" in out
    assert "(30, 0, 0)" in out
    assert "Wrote life.vtu" in out


def test_the_summary_gives_the_methods_that_do_not_govern(cli, series):
    run = ("run", series, "-m", "SAE1045")
    alone = {
        method: json.loads(cli(*run, "--method", method, "--json")[1])["min_life"]
        for method in ("fatemi-socie", "swt")
    }
    out = cli(*run, "--method", "fatemi-socie", "--method", "swt")[1]
    assert f"by method: fatemi-socie {alone['fatemi-socie']:,.0f}; swt {alone['swt']:,.0f}." in out


def test_a_job_file_equals_the_flags_and_flags_override_it(cli, series, tmp_path):
    (tmp_path / "jobs").mkdir()
    shutil.copy(material_file("SAE1045"), "jobs/steel.toml")
    job = tmp_path / "jobs" / "job.toml"
    job.write_text(
        'results = "../step_*.vtu"\nmaterial = "steel.toml"\noutput = "life.vtu"\n'
        'critical_distance = 0.5\nexclude = ["x > 25"]\n'
    )
    flags = ("--critical-distance", 0.8, "--json")
    from_job = json.loads(cli("run", job, *flags)[1])
    from_flags = json.loads(cli("run", series, "-m", "SAE1045", "--exclude", "x > 25", *flags)[1])
    assert from_job["hot_spots"] == from_flags["hot_spots"]
    assert from_job["options"] == from_flags["options"]
    assert from_job["min_life"] == pv.read("jobs/life.vtu").point_data["life"][10]


def test_every_option_is_a_flag_with_help(cli, capsys):
    with pytest.raises(SystemExit):
        cli("run", "--help")
    text = capsys.readouterr().out
    for name, field in Options.model_fields.items():
        assert f"--{name.replace('_', '-')}" in text
        assert field.description


def test_a_misspelt_key_is_refused_with_the_nearest(cli, tmp_path):
    (job := tmp_path / "job.toml").write_text('results = "a.pvd"\ncritical-distance = 1\n')
    status, _, error = cli("run", job)
    assert status == 2
    assert f"{job}: Unknown key 'critical-distance'. Did you mean 'critical_distance'?" in error


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "No material"),
        (["-m", "SAE1405"], "Did you mean 'SAE1045'"),
        (["-m", "steel.toml"], "no such material file"),
        (["-m", "En8", "-o", "life.txt"], "no format"),
        (["-m", "En8", "-o", "nowhere/life.vtu"], "does not exist"),
        (["-m", "En8", "--memory", "lots"], "such as 500MB"),
        (["-m", "En8", "--stress-field", "sigma"], "sigma"),
    ],
)
def test_bad_input_gets_one_message_and_status_2(cli, series, arguments, message):
    status, out, error = cli("run", series, *arguments)
    assert (status, out, error.count("\n")) == (2, "", 1)
    assert message in error


@pytest.mark.parametrize("flag", ["-o", "--report"])
def test_an_input_is_never_overwritten(cli, series, tmp_path, flag):
    (tmp_path / "link.vtu").symlink_to("step_3.vtu")
    before = (tmp_path / "step_3.vtu").read_bytes()
    for name in ("step_3.vtu", "link.vtu"):
        status, _, error = cli("run", series, "-m", "SAE1045", flag, name)
        assert (status, "input of the run" in error) == (2, True)
    assert (tmp_path / "step_3.vtu").read_bytes() == before


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_run_leaves_the_earlier_output_whole(
    cli, series, tmp_path, monkeypatch, stop
):
    (tmp_path / "life.vtu").write_text("earlier")
    before = set(tmp_path.iterdir())

    def write_half(self, result, path):
        path.write_text("half")
        os.kill(os.getpid(), stop)

    monkeypatch.setattr("fepost.writers.vtu.VtuWriter.write", write_half)
    status, _, error = cli("run", series, "-m", "SAE1045", "-o", "life.vtu")
    assert (status, "interrupted" in error) == (130, True)
    assert (tmp_path / "life.vtu").read_text() == "earlier"
    assert set(tmp_path.iterdir()) == before


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    command = [sys.executable, "-X", "importtime", "-m", "fepost", *arguments]
    imported = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert "argparse" in imported
    assert not any(name in imported for name in ("numba", "vtk", "scipy", "matplotlib"))
