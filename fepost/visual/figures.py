"""The look that all of the view's and the report's figures share."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from matplotlib import style

INK, FAINT, HOT, COOL = "#1c2430", "#66707d", "#b3202c", "#2c66a8"
_STYLE = {
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": FAINT,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "grid.color": "#e6e9ed",
    "xtick.color": FAINT,
    "ytick.color": FAINT,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "agg.path.chunksize": 10_000,
}


@contextmanager
def house_style() -> Iterator[None]:
    """Whatever the user's settings of matplotlib are."""
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield
