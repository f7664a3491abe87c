"""Write the report's coastlines from Natural Earth's land polygons, which are public domain.

    python tools/pack_coastlines.py land-50m.json

The input is the TopoJSON of Natural Earth 4.1.0 in the npm package world-atlas 2.0.2.
"""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from codakc.arrays import Floats
from codakc.report.toolkit.coastlines import LAND_FILE, STEP_DEG


def outlines_deg(topology: dict[str, Any]) -> Iterator[Floats]:
    """Rows of longitude and latitude. An outline that crosses 180° runs on beyond it."""
    scale, shift = (topology["transform"][key] for key in ("scale", "translate"))
    arcs = [np.cumsum(arc, axis=0) * scale + shift for arc in topology["arcs"]]
    for polygon in topology["objects"]["land"]["geometries"][0]["arcs"]:
        for ring in polygon:
            points = np.vstack([arcs[at] if at >= 0 else arcs[~at][::-1] for at in ring])
            points[:, 0] = np.unwrap(points[:, 0], period=360)
            if abs(points[-1, 0] - points[0, 0]) > 180:  # It goes round the south pole.
                points = np.vstack([points, [points[-1, 0], -90], [points[0, 0], -90]])
            yield points


if __name__ == "__main__":
    outlines = list(outlines_deg(json.loads(Path(sys.argv[1]).read_text())))
    grid = np.round(np.vstack(outlines) / STEP_DEG).astype(np.int32)
    np.savez_compressed(
        LAND_FILE,
        steps=np.diff(grid, axis=0, prepend=np.int32(0)).T.copy(),
        starts=np.cumsum([0, *map(len, outlines[:-1])], dtype=np.int32),
    )
