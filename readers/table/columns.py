"""What a column holds, from its name."""

# ruff: noqa: RUF001

import re
from itertools import product
from typing import Literal, NamedTuple

from fepost.plugins import Quantity
from fepost.sheets import plain

Shear = Literal["tensor", "engineering"]

TIME = ("time", "t", "zeit", "temps", "tiempo", "tempo", "total time", "times", "elapsed time")
STEP = ("step", "increment", "inc", "frame", "sample", "set", "time step", "load step", "schritt")
POINT = (
    *("node", "node id", "node number", "node no", "node label", "nid", "knoten", "point"),
    *("point id", "punkt", "gauge", "gage", "specimen", "location", "element", "element id"),
    *("test", "label", "name", "id"),
)
AXES = tuple(
    (a, f"coord {a}", f"{a} coord", f"{a} coordinate", f"{a} location", f"pos {a}", f"{a} pos")
    for a in "xyz"
)


class Component(NamedTuple):
    quantity: Quantity
    slot: int
    """Its place in xx, yy, zz, xy, yz, xz."""
    shear: Shear | None = None
    """Of a shear strain whose name tells."""
    axes: str | None = None
    """"Cartesian" or "cylindrical", where the name has indices."""


def _indices() -> dict[str, tuple[int, str | None]]:
    """Cylindrical r, theta, z stand for x, y, z."""
    slots = ((0, 3, 5), (3, 1, 4), (5, 4, 2))
    indices: dict[str, tuple[int, str | None]] = {}
    for theta in ("t", "theta", "θ", "phi", "φ"):
        for system, axes in (("cylindrical", ("r", theta, "z")), ("Cartesian", "xyz")):
            for i, j in product(range(3), repeat=2):
                indices[axes[i] + axes[j]] = slots[i][j], system
    indices |= {f"{i + 1}{j + 1}": (slots[i][j], None) for i, j in product(range(3), repeat=2)}
    indices |= {"x": (0, "Cartesian"), "y": (1, "Cartesian"), "z": (2, None), "zz": (2, None)}
    return indices | {"r": (0, "cylindrical"), "theta": (1, "cylindrical"), "θ": (1, "cylindrical")}


_NORMAL, _SHEAR, _ANY = range(3), range(3, 6), range(6)
# The symbols; the quantity; the components that they may name; the convention of shear strain.
_SYMBOLS: tuple[tuple[str, Quantity, range, Shear | None], ...] = (
    ("s sig sigma σ stress cauchystress truestress spannung", "stress", _ANY, None),
    ("normalstress normalspannung", "stress", _NORMAL, None),
    ("t tau τ shearstress schubspannung", "stress", _SHEAR, None),
    ("e eps epsilon ε strain totalstrain truestrain dehnung", "strain", _ANY, "tensor"),
    ("normalstrain", "strain", _NORMAL, None),
    ("g gam gamma γ engineeringshearstrain gleitung", "strain", _SHEAR, "engineering"),
    ("shearstrain", "strain", _SHEAR, None),
    ("le ne", "strain", _ANY, None),
    ("epto", "strain", _ANY, "engineering"),
    ("ee elasticstrain", "elastic strain", _ANY, None),
    ("epel", "elastic strain", _ANY, "engineering"),
    ("ep pe plasticstrain", "plastic strain", _ANY, None),
    ("eppl", "plastic strain", _ANY, "engineering"),
)  # fmt: skip
# The columns of a tension-torsion test.
_WITHOUT_INDICES = {
    "sigma σ sig stress axialstress normalstress truestress spannung": Component("stress", 0),
    "tau τ shearstress torsionalstress schubspannung": Component("stress", 3),
    "eps epsilon ε strain axialstrain normalstrain truestrain dehnung": Component("strain", 0),
    "gamma γ engineeringshearstrain gleitung": Component("strain", 3, "engineering"),
    "shearstrain": Component("strain", 3),
}


def _spellings() -> dict[str, Component]:
    known = {name: meaning for names, meaning in _WITHOUT_INDICES.items() for name in names.split()}
    for (symbols, quantity, slots, shear), (index, (slot, axes)) in product(
        _SYMBOLS, _indices().items()
    ):
        for symbol in symbols.split() if slot in slots else ():
            # Abaqus writes E12 for engineering shear, and textbooks e12 for the tensor's.
            stated = None if slot < 3 or (symbol == "e" and index.isdigit()) else shear
            known[symbol + index] = Component(quantity, slot, stated, axes)
            if len(symbol) > 5:
                known[index + symbol] = known[symbol + index]
    # T12 is more likely a thermocouple.
    return {name: meaning for name, meaning in known.items() if not re.fullmatch(r"t\d+", name)}


_SPELLINGS = _spellings()
_STATISTIC = re.compile(
    r"(?i)(^|[\W_])([am]|amp\w*|mean|max\w*|min\w*|range|delta|eq\w*|vm|(von)?mises|princ\w*|tresca"
    r"|intensity|dev\w*|back|rate|ratio|energy|yield|thermal|creep|plastic|elastic|[pe]l?)($|[\W_])"
)


def component(name: str) -> Component | None:
    """The meaning of "sxx", "Sigma_11" or "S.S11"."""
    group, dot, rest = name.replace(":", ".").partition(".")
    if dot and rest.strip().lower().startswith(group.lower()):
        name = rest
    return _SPELLINGS.get(plain(name))


def labelled_component(name: str) -> tuple[str, Component] | None:
    """The point and the meaning of "root sxx" or "sxx_2", in a table of points side by side."""
    for gap in re.finditer(r"[\s_.:@/-]+", name):
        before, after = name[: gap.start()], name[gap.end() :]
        for label, rest in ((before, after), (after, before)):
            # Without indices, "stress 1" would be a principal stress as well as a point.
            if (meaning := component(rest)) and _has_indices(rest) and not _is_statistic(label):
                return label, meaning
    return None


def _has_indices(name: str) -> bool:
    return all(plain(name) not in names.split() for names in _WITHOUT_INDICES)


def _is_statistic(label: str) -> bool:
    """A capital on its own names a point: "sxx_A" is one, and "sxx_a" an amplitude."""
    return not (len(label) == 1 and label.isupper()) and _STATISTIC.search(label) is not None
