"""`read`: from files to a Model."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from fepost.arrays import Floats
from fepost.errors import InputError
from fepost.histories import StepHistory
from fepost.model import Model
from fepost.notes import Notes
from fepost.options.reading import ReadOptions
from fepost.plugins import Source, TensorField
from fepost.reading.choice import Choice, choose_strain, choose_stress
from fepost.reading.nodal import NodalMesh
from fepost.reading.paths import PathLike, expand, reader_for


def read(paths: PathLike | Iterable[PathLike], **options: Any) -> Model:
    """Read a solver's result: a file, a glob (in natural order) or a list of files.

    The keywords are the reading options of `fepost run`, such as `units`, `stress_field` and
    `shear`. Histories stay in their files until they are needed.

    >>> model = read("bar.pvd")
    >>> model.stress[0].shape
    (36, 6)
    """
    checked = ReadOptions.checked(options)
    return interpret(open_source(paths, checked), checked).model


@dataclass(frozen=True)
class Reading:
    """A model, with the choices that led to it."""

    model: Model
    stress: Choice
    strain: Choice


def open_source(named: PathLike | Iterable[PathLike], options: ReadOptions) -> Source:
    notes = Notes()
    with _readable():
        paths = expand(named, notes)
        source = reader_for(paths).open(paths, options)
    if source.n_steps == 0 or source.mesh.n_nodes == 0:
        lack = "step" if source.mesh.n_nodes else "node"
        raise InputError(f"{paths[0]}: it holds no {lack}. Check that the solver wrote results.")
    for text in notes.assumptions:
        source.notes.assume(text)
    return source


def interpret(source: Source, options: ReadOptions) -> Reading:
    notes, path = source.notes.copy(), source.files[0]
    stress = choose_stress(source, options, notes)
    strain = choose_strain(source, options, stress, notes)
    locations = {field.location for field in (*stress.fields, *strain.fields)}
    nodal = NodalMesh(source.mesh, path, notes, split=locations != {"node"})

    def history(choice: Choice, halve: bool) -> StepHistory:
        def values(field: TensorField, step: int) -> Floats:
            with _readable():
                rows = nodal.values(field.read(step), field.location, f"{path}: '{field.name}'")
            if halve and field.shear == "engineering":
                rows = rows * np.array([1, 1, 1, 0.5, 0.5, 0.5], rows.dtype)
            return rows

        def total(step: int) -> Floats:
            first, *others = (values(field, step) for field in choice.fields)
            return sum(others, first)

        return StepHistory(total, nodal.mesh.n_nodes, source.n_steps)

    ids = np.arange(1, source.mesh.n_nodes + 1) if source.node_ids is None else source.node_ids
    model = Model(
        nodal.mesh,
        ids[nodal.originals],
        history(stress, False),
        history(strain, True) if strain.fields else None,
        source.times,
        source.units if options.units == "auto" else options.units,
        source.geometry if options.geometry == "auto" else options.geometry,
        tuple(dict.fromkeys(map(Path, source.files))),
        notes,
        options,
    )
    return Reading(model, stress, strain)


@contextmanager
def _readable() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"{error.filename or 'The result'}: cannot be read ({error.strerror or error}). "
            "Check that the file is there, and that you may read it."
        ) from error
