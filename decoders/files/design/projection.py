"""Turns a design's map coordinates into latitude and longitude, with PROJ's built-in database and no network."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyproj
from numpy.typing import NDArray

from trackrecord.decoders.files.text import quote

# Only the code reaches PROJ: its other notations can name files.
_EPSG = re.compile(r"(?:.*epsg(?:\.io)?[:/#. ]+(?:[\d.]*[:/]|xml#)?)?(\d{4,6})/?", re.IGNORECASE)
_WGS_84 = 4326
_MARGIN_DEGREES = 1.0
"""A line may run a little beyond the area that its system is meant for."""


@dataclass(frozen=True)
class Projected:
    points: list[tuple[float, float] | None]
    """Latitude and longitude."""
    doubt: str = ""


def to_degrees(system: str, points: Sequence[tuple[float, float]]) -> Projected:
    """Exports differ on whether x is the easting, so the order that puts more points in the system's area is taken."""
    pyproj.network.set_network_enabled(False)  # type: ignore[attr-defined]
    if (found := _reference_system(system)) is None:
        return Projected([None] * len(points), f"coordinates are left out: {quote(system)} is no known EPSG map system")
    crs, transformer = found
    x, y = np.array(points, dtype=np.float64).T
    east_first, north_first = transformer.transform(x, y), transformer.transform(y, x)
    fits, fits_swapped = _in_area(crs, *east_first), _in_area(crs, *north_first)
    swapped = fits_swapped.sum() > fits.sum()
    (longitudes, latitudes), good = (north_first, fits_swapped) if swapped else (east_first, fits)
    doubt = ""
    if not good.all():
        doubt = f"the coordinates of {(~good).sum()} of {len(good)} groups lie outside {crs.name} and are left out"
    elif not swapped and fits_swapped.all() and crs.axis_info[0].direction == "north":
        doubt = f"coordinates in {crs.name} fit in either order: x is taken as east and y as north"
    rows = zip(latitudes.round(7).tolist(), longitudes.round(7).tolist(), good.tolist(), strict=True)
    return Projected([(latitude, longitude) if inside else None for latitude, longitude, inside in rows], doubt)


def _reference_system(system: str) -> tuple[pyproj.CRS, pyproj.Transformer] | None:
    if not (code := _EPSG.fullmatch(system.strip()[:200])):
        return None
    try:
        crs = pyproj.CRS.from_epsg(int(code[1]))
        if not (crs.is_projected or crs.is_geographic):
            return None
        return crs, pyproj.Transformer.from_crs(crs, _WGS_84, always_xy=True)
    except pyproj.exceptions.ProjError:
        return None


def _in_area(crs: pyproj.CRS, longitudes: NDArray[np.float64], latitudes: NDArray[np.float64]) -> NDArray[np.bool_]:
    west, south, east, north = crs.area_of_use.bounds if crs.area_of_use else (-180, -90, 180, 90)
    from_west, to_east = longitudes >= west - _MARGIN_DEGREES, longitudes <= east + _MARGIN_DEGREES
    inside = from_west & to_east if west <= east else from_west | to_east
    inside &= (latitudes >= south - _MARGIN_DEGREES) & (latitudes <= north + _MARGIN_DEGREES)
    return inside & (np.abs(latitudes) <= 90) & (np.abs(longitudes) <= 180)
