"""A reservoir's surface areas, where its geometry gives only water levels."""

import numpy as np

from rulecurve.engine.basics.units import VOLUME_UNITS
from rulecurve.engine.schema import Geometry

_SQUARE_METRES_PER_KM2 = 1e6


def surface_areas(geometry: Geometry, volume_unit: str) -> tuple[float, ...] | None:
    """In km² at each storage: as given, or else the storage gained for each metre. None if the level never rises."""
    if geometry.area is not None:
        return geometry.area
    assert geometry.level is not None
    levels, first = np.unique(geometry.level, return_index=True)
    if len(levels) < 2:
        return None
    cubic_metres = np.array(geometry.storage)[first] * VOLUME_UNITS[volume_unit]
    areas = np.gradient(cubic_metres, levels) / _SQUARE_METRES_PER_KM2
    return tuple(np.interp(geometry.level, levels, areas).tolist())
