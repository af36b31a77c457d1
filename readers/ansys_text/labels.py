"""What the names of ANSYS's columns, and of users' files, say about a component."""

import re
from pathlib import Path
from typing import NamedTuple

from fepost.plugins import Quantity
from fepost.sheets import plain

NODE = ("Node Number", "Knotennummer")
ELEMENT = ("Element Number", "Elementnummer")
LOCATIONS = tuple((f"{axis} Location", f"{axis}-Position") for axis in "XYZ")
AXES = ("X", "Y", "Z", "XY", "YZ", "XZ")
ITEMS: dict[str, Quantity] = {
    "S": "stress",
    "EPTO": "strain",
    "EPEL": "elastic strain",
    "EPPL": "plastic strain",
    "EPCR": "creep strain",
}

_SLOTS = {
    spelling: slot
    for slot, axis in enumerate(map(str.lower, AXES))
    for spelling in (axis, axis[::-1], axis * (3 - len(axis)))
}
_AXIS = "(?P<axis>[xyz]{1,2})"
_LABEL = re.compile(f"(?P<item>s|epto|epel|eppl|epcr){_AXIS}")
_FILE_AXIS = re.compile(
    "(?:normal|shear|stress|strain|spannung|dehnung|sigma|sig|tau|gamma|eps|ep..|[seg]){0,4}"
    + _AXIS
)
_MEANINGS = {
    "normal": "normal(?:e(?!las)n?)?",
    "shear": "shear|schub|scher",
    "S": "stress|spannung",
    "strain": "strain|dehnung",
    "EPTO": "total|gesamte?",
    "EPEL": "elastic|elastische?",
    "EPPL": "plastic|plastische?",
    "EPCR": "creep|kriech",
    "filler": "mechanical|mechanische|component|komponente|axis|achse",
}
_WORD = re.compile("|".join([*(f"(?P<{key}>{words})" for key, words in _MEANINGS.items()), _AXIS]))
_USER_DEFINED = re.compile("userdefinedresult|benutzerdefiniertesergebnis")
_OTHER_RESULT = re.compile("stress|strain|spannung|dehnung|deformation|verformung|^seqv$|^s[123]$")


class Component(NamedTuple):
    item: str
    """A key of `ITEMS`."""
    slots: tuple[int, ...]
    """The places in `AXES` that the name allows: "Shear Stress" allows three."""


def labelled(name: str) -> Component | None:
    """The component that a label of MAPDL's, such as EPELXY, stands for."""
    match = _LABEL.fullmatch(plain(name))
    return match and Component(match["item"].upper(), (_SLOTS[match["axis"]],))


def is_ansys_name(name: str) -> bool:
    """Whether Mechanical might head a result so. It writes SX, where tables have sxx."""
    name = plain(name)
    if labelled(name):
        return not re.fullmatch(r"s(xx|yy|zz|xy|yx|yz|zy|xz|zx)", name)
    if component := _described(name):
        return len(component.slots) > 1 or bool(re.search("normal|shear|schub|scher", name))
    return bool(_USER_DEFINED.match(name) or _OTHER_RESULT.search(name))


def component_of(name: str, path: Path) -> Component | None:
    """The component in a column. The file's name, or else its folder's, fills in the rest."""
    places = [_words(path.stem), _words(path.absolute().parent.name)]
    if _USER_DEFINED.match(plain(name)):
        found = {component for word in places[0] if (component := labelled(word))}
        return found.pop() if len(found) == 1 else None
    component = labelled(name) or _described(plain(name))
    if component and len(component.slots) > 1:
        for words in places:
            matches = filter(None, map(_FILE_AXIS.fullmatch, words))
            if slots := {_SLOTS[match["axis"]] for match in matches} & set(component.slots):
                return Component(component.item, tuple(sorted(slots)))
    return component


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.lower())


def _described(name: str) -> Component | None:
    """From a plain name such as "normalelasticstrain" or "schubspannungxy"."""
    matches = list(_WORD.finditer(name))
    if sum(len(match[0]) for match in matches) < len(name):
        return None
    words = {match.lastgroup: match[0] for match in matches}
    items = [item for item in ITEMS if item in words]
    if len(items) != 1 or (items == ["S"]) == ("strain" in words):
        return None
    if "axis" in words:
        return Component(items[0], (_SLOTS[words["axis"]],))
    if "normal" in words or "shear" in words:
        return Component(items[0], (3, 4, 5) if "shear" in words else (0, 1, 2))
    return None
