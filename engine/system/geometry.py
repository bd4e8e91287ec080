"""What follows from a reservoir's geometry: areas where it gives only levels, and levels that can stand for storage."""

import numpy as np

from rulecurve.engine.basics.arrays import Floats
from rulecurve.engine.basics.units import AREA_UNITS, LEVEL_UNITS, VOLUME_UNITS
from rulecurve.engine.schema import Geometry, Units

_SQUARE_METRES_PER_KM2 = 1e6


def surface_areas(geometry: Geometry, units: Units) -> tuple[float, ...] | None:
    """At each storage: as given, or else the storage gained as the level rises. None if the level never rises."""
    if geometry.area is not None:
        return geometry.area
    assert geometry.level is not None
    levels, first = np.unique(geometry.level, return_index=True)
    if len(levels) < 2:
        return None
    cubic_metres = np.array(geometry.storage)[first] * VOLUME_UNITS[units.volume]
    areas = (
        np.gradient(cubic_metres, levels * LEVEL_UNITS[units.level]) / _SQUARE_METRES_PER_KM2 / AREA_UNITS[units.area]
    )
    return tuple(np.interp(geometry.level, levels, areas).tolist())


def rising_levels(geometry: Geometry | None, low: float, high: float) -> tuple[Floats, Floats] | None:
    """Storages from `low` to `high` with their levels, if the geometry covers those and its level always rises."""
    if not geometry or not geometry.level or low < geometry.storage[0] or high > geometry.storage[-1]:
        return None
    storages = np.array([low, *(storage for storage in geometry.storage if low < storage < high), high])
    levels = np.interp(storages, geometry.storage, geometry.level)
    return (storages, levels) if (np.diff(levels) > 0).all() else None
