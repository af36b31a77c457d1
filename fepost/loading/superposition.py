"""Builds the history that the load options describe."""

from fepost.model import Model
from fepost.notes import Notes
from fepost.options import Options


def apply_loads(model: Model, options: Options, notes: Notes) -> tuple[Model, Options]:
    """The superposed model, and the options with what the loads settle (such as `steps`)."""
    return model, options
