import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import fepost

ROOT = Path(__file__).parents[1]
HOMES = {"fepost": "fepost", "readers": "fepost/readers", "writers": "fepost/writers"}


def files_in(folder):
    paths = (ROOT / folder).rglob("*")
    return [path for path in paths if path.is_file() and "__pycache__" not in path.parts]


def test_the_wheel_holds_every_source_file_and_the_demo(tmp_path):
    source = tmp_path / "source"
    for folder in (*HOMES, "sample_models"):
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "-o", tmp_path, source]
    subprocess.run(build, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        held = set(wheel.namelist())

    homes = HOMES | {"sample_models/notched_bar": "fepost/sample_models/notched_bar"}
    expected = {
        f"{home}/{path.relative_to(ROOT / folder).as_posix()}"
        for folder, home in homes.items()
        for path in files_in(folder)
        if path.suffix in {".pvd", ".vtu", ".toml"} or folder in HOMES
    }
    assert expected - held == set()
    assert {name.split("/")[0] for name in held} == {
        "fepost",
        f"fepost-{fepost.__version__}.dist-info",
    }


def test_help_imports_nothing_heavy():
    code = (
        "import sys, contextlib; from fepost.cli.main import main\n"
        "with contextlib.suppress(SystemExit): main(['run', '--help'])\n"
        "sys.exit(' '.join({'numba', 'numpy', 'pyvista', 'scipy'} & set(sys.modules)) or None)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert (run.returncode, run.stderr) == (0, "")
    assert "--critical-distance" in run.stdout
