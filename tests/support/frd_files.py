"""CalculiX .frd text, laid out as the solver writes it."""

import numpy as np


def result_block(name, values, time, number, nodes=None, kind=0):
    """`values` is (node, 6). Node i has the id 10 (i + 1). A `kind` of 2 marks a mode shape."""
    nodes = range(len(values)) if nodes is None else nodes
    text = f"    1PSTEP{number:26d}{1:12d}{1:12d}\n"
    text += f"  100CL  101{time:12.5E}{len(nodes):12d}{'':20}{kind:2d}{number:5d}{'':10} 1\n"
    text += f" -4  {name:8}{6:5d}{1:5d}\n"
    for axes in ("XX", "YY", "ZZ", "XY", "YZ", "ZX"):
        text += f" -5  S{axes:7}{1:5d}{4:5d}{'XYZ'.index(axes[0]) + 1:5d}"
        text += f"{'XYZ'.index(axes[1]) + 1:5d}\n"
    return text + _rows(values, nodes)


def write_frd(path, grid, blocks):
    """Hexahedra. Those at x < 1 are of STEEL, and the others of ALU."""
    text = "    1C\n    1UMAT    1STEEL\n    1UMAT    2ALU\n"
    text += f"    2C{grid.n_points:30d}{1:38d}\n" + _rows(grid.points, range(grid.n_points))
    text += f"    3C{grid.n_cells:30d}{1:38d}\n"
    materials = 1 + (grid.cell_centers().points[:, 0] > 1)
    for cell, nodes in enumerate(grid.cell_connectivity.reshape(-1, 8)):
        text += f" -1{cell + 1:10d}{1:5d}{0:5d}{materials[cell]:5d}\n -2"
        text += "".join(f"{10 * (node + 1):10d}" for node in nodes) + "\n"
    path.write_text(text + " -3\n" + "".join(blocks) + " 9999\n")
    return path


def static_blocks(stress, strain):
    return [
        result_block(name, history[:, step], step + 1, step + 1)
        for step in range(stress.shape[1])
        for name, history in (("STRESS", stress), ("TOSTRAIN", strain))
    ]


def _rows(values, nodes):
    rows = ("".join(f"{x:12.5E}" for x in np.asarray(values)[node]) for node in nodes)
    lines = (f" -1{10 * (node + 1):10d}{row}\n" for node, row in zip(nodes, rows, strict=True))
    return "".join(lines) + " -3\n"
