"""fepost's filter for ParaView. Load it from Tools > Manage Plugins.

ParaView has its own Python, so the filter hands its input to the installed fepost, which runs as
a child process. If fepost moves, write this file again with `fepost paraview-plugin`.
"""
# mypy: allow-subclassing-any, allow-untyped-decorators

import os
import shlex
import subprocess
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from paraview.util.vtkAlgorithm import VTKPythonAlgorithmBase, smdomain, smproperty, smproxy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkDataObject, vtkUnstructuredGrid
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkFiltersCore import vtkAppendFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader, vtkXMLUnstructuredGridWriter

INSTALLATION: dict[str, Any] = {}


class RefusedError(Exception):
    """Its text goes to ParaView's messages."""


def setting(name: str, default: str | float, purpose: str, domain: str = "") -> Callable[..., None]:
    """A property of the filter, whose value is kept in `settings` under its name."""

    def assign(self: Any, value: Any) -> None:
        self.settings[name] = value
        self.Modified()

    assign.__name__ = f"Set{name}"
    kind = "StringVectorProperty" if isinstance(default, str) else "DoubleVectorProperty"
    declare = smproperty.xml(
        f'<{kind} name="{name}" command="Set{name}" number_of_elements="1" '
        f"default_values={quoteattr(str(default))}>{domain}"
        f"<Documentation>{escape(purpose)}</Documentation></{kind}>"
    )
    declared: Callable[..., None] = declare(assign)
    return declared


def one_of(choices: list[str]) -> str:
    entries = "".join(f"<String value={quoteattr(choice)}/>" for choice in choices)
    return f'<StringListDomain name="list">{entries}</StringListDomain>'


@smproxy.filter(name="FatigueLife", label="Fatigue Life")
@smproperty.input(name="Input")
@smdomain.datatype(dataTypes=["vtkDataSet"], composite_data_supported=True)
class FatigueLife(VTKPythonAlgorithmBase):
    """Fatigue life from the stress and strain of all time steps, by fepost."""

    SetMaterial = setting(
        "Material", "", "A material of fepost's library.", one_of(["", *INSTALLATION["materials"]])
    )
    SetMaterialFile = setting(
        "MaterialFile",
        "",
        "A material's TOML file, which replaces the library's material.",
        '<FileListDomain name="files"/>',
    )
    SetMethod = setting("Method", "mmccm", "The criterion.", one_of(INSTALLATION["methods"]))
    SetNotchRule = setting(
        "NotchRule",
        "auto",
        "With auto: the point method if there is a critical distance, and else none.",
        one_of(["auto", *INSTALLATION["notch rules"]]),
    )
    SetCriticalDistance = setting("CriticalDistance", 0.0, "L in mm. With 0, the material's.")
    SetSteps = setting("Steps", "auto", "The steps that repeat: auto, all, or such as 17:32.")
    SetOtherOptions = setting(
        "OtherOptions", "", "More flags of `fepost run`, such as --stress-field S --units m-Pa."
    )

    def __init__(self) -> None:
        super().__init__(inputType="vtkDataObject", outputType="vtkUnstructuredGrid")
        self.settings: dict[str, Any] = {}
        self.times: list[float] = []
        self.series: Series | None = None

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        self.times = list(inputs[0].GetInformationObject(0).Get(Pipeline.TIME_STEPS()) or [])
        self.series = None
        # Life does not vary in time, so playing the animation must not run the filter again.
        outputs.GetInformationObject(0).Remove(Pipeline.TIME_STEPS())
        outputs.GetInformationObject(0).Remove(Pipeline.TIME_RANGE())
        return 1

    def RequestUpdateExtent(self, request: Any, inputs: Any, outputs: Any) -> int:
        if self.times:
            time = self.times[len(self.series.times) if self.series else 0]
            inputs[0].GetInformationObject(0).Set(Pipeline.UPDATE_TIME_STEP(), time)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        """Called once for each time step. The last call runs fepost."""
        series, self.series = self.series or Series(), None
        request.Remove(Pipeline.CONTINUE_EXECUTING())
        try:
            if outputs.GetInformationObject(0).Get(Pipeline.UPDATE_NUMBER_OF_PIECES()) > 1:
                raise RefusedError("the filter needs the whole model. Run pvserver without MPI.")
            flags = self.flags()
            time = self.times[len(series.times)] if self.times else 0.0
            series.add(time, as_one_grid(vtkDataObject.GetData(inputs[0])))
            if len(series.times) < len(self.times):
                self.series = series
                self.UpdateProgress(0.5 * len(series.times) / len(self.times))
                request.Set(Pipeline.CONTINUE_EXECUTING(), 1)
            else:
                vtkUnstructuredGrid.GetData(outputs).ShallowCopy(assess(series, flags))
        except (RefusedError, OSError) as error:
            vtkOutputWindow.GetInstance().DisplayErrorText(f"Fatigue Life: {error}\n")
        finally:
            if self.series is None:
                series.scratch.cleanup()
        return 1

    def flags(self) -> list[str]:
        settings = self.settings
        material = settings.get("MaterialFile") or settings.get("Material")
        if not material:
            raise RefusedError("choose a Material or a Material File, and press Apply.")
        flags = [f"--material={material}", f"--method={settings['Method']}"]
        flags.append(f"--steps={settings['Steps'] or 'auto'}")
        if settings["NotchRule"] != "auto":
            flags.append(f"--notch={settings['NotchRule']}")
        if settings["CriticalDistance"]:
            flags.append(f"--critical-distance={settings['CriticalDistance']!r}")
        words = shlex.shlex(settings.get("OtherOptions") or "", posix=True)
        words.whitespace_split, words.escape, words.commenters = True, "", ""  # As paths need.
        try:
            return [*flags, *words]
        except ValueError as error:
            raise RefusedError(f"Other Options: {error}.") from None


class Series:
    """The input's time steps, as files for fepost."""

    def __init__(self) -> None:
        self.scratch = tempfile.TemporaryDirectory(prefix="fepost-")
        self.folder = Path(self.scratch.name)
        self.times: list[float] = []
        self.points = vtkPoints()

    def add(self, time: float, grid: vtkUnstructuredGrid) -> None:
        if not self.times:
            self.points.DeepCopy(grid.GetPoints())
        if grid.GetNumberOfPoints() == self.points.GetNumberOfPoints():
            grid.SetPoints(self.points)  # Some readers move the nodes by their displacements.
        self.times.append(time)
        writer = vtkXMLUnstructuredGridWriter()
        writer.SetInputData(grid)
        writer.SetFileName(str(self.folder / f"step_{len(self.times)}.vtu"))
        writer.SetCompressorTypeToNone()
        writer.SetHeaderTypeToUInt64()
        writer.EncodeAppendedDataOff()
        if not writer.Write() or writer.GetErrorCode():
            raise RefusedError(f"{self.folder} is full. Set TMPDIR to a folder with more space.")

    def collection(self) -> Path:
        steps = "".join(
            f'<DataSet timestep="{time!r}" file="step_{step}.vtu"/>'
            for step, time in enumerate(self.times, start=1)
        )
        path = self.folder / "input.pvd"
        path.write_text(f'<VTKFile type="Collection"><Collection>{steps}</Collection></VTKFile>')
        return path


def leaves(data: Any) -> Iterator[Any]:
    if not data.IsA("vtkCompositeDataSet"):
        yield data
        return
    blocks = data.NewIterator()
    blocks.InitTraversal()
    while not blocks.IsDoneWithTraversal():
        yield blocks.GetCurrentDataObject()
        blocks.GoToNextItem()


def as_one_grid(data: Any) -> vtkUnstructuredGrid:
    """Blocks are joined by the solver's node ids where they have them, and else where they meet."""
    parts = [part for part in leaves(data) if part.IsA("vtkDataSet") and part.GetNumberOfPoints()]
    if not parts:
        raise RefusedError("the input has no points.")
    joiner = vtkAppendFilter()
    joiner.SetMergePoints(len(parts) > 1)
    for part in parts:
        copy = part.NewInstance()
        copy.ShallowCopy(part)
        fields = copy.GetPointData()
        if (ids := fields.GetGlobalIds()) and not fields.HasArray("node_id"):
            renamed = ids.NewInstance()
            renamed.DeepCopy(ids)
            renamed.SetName("node_id")
            fields.AddArray(renamed)
        joiner.AddInputData(copy)
    joiner.Update()
    grid = vtkUnstructuredGrid()
    grid.ShallowCopy(joiner.GetOutput())
    return grid


def assess(series: Series, flags: list[str]) -> vtkUnstructuredGrid:
    python, output = INSTALLATION["python"], series.folder / "life.vtu"
    if not Path(python).exists():
        raise RefusedError(f"{python} is gone. Run `fepost paraview-plugin` again.")
    # ParaView points these variables at its own Python and libraries.
    environment = {**os.environ, **INSTALLATION["environment"], "PYTHONUTF8": "1"}
    run = subprocess.run(
        [python, "-P", "-m", "fepost", "run", str(series.collection()), "-o", str(output), *flags],
        env={name: value for name, value in environment.items() if value is not None},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    errors = run.stderr.replace(f"{series.folder}{os.sep}", "").strip()
    if run.returncode or not output.exists():
        raise RefusedError(errors.rpartition(": error: ")[2] or "fepost gave no result.")

    messages, lines = vtkOutputWindow.GetInstance(), run.stdout.splitlines()
    summary = [line for line in lines if not line.startswith(("Warning:", "Wrote "))]
    messages.DisplayText("\n".join(summary) + "\n")
    for line in [*errors.splitlines(), *(line for line in lines if line.startswith("Warning:"))]:
        messages.DisplayWarningText(f"Fatigue Life: {line}\n")
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(output))
    reader.Update()
    return reader.GetOutput()
