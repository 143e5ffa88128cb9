"""Distances on the Earth, taken as a sphere.

pyproj would do, but is only in the `habitat` extra.
"""

import numpy as np
from numpy.typing import ArrayLike

from yearclass.arrays import Floats

EARTH_RADIUS_KM = 6371.0088


def great_circle_km(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    """The matrix of distances between points given in degrees, by the haversine formula."""
    north, east = np.radians(latitude), np.radians(longitude)
    haversine = np.sin(np.subtract.outer(north, north) / 2) ** 2
    haversine += np.outer(np.cos(north), np.cos(north)) * (
        np.sin(np.subtract.outer(east, east) / 2) ** 2
    )
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1)))
