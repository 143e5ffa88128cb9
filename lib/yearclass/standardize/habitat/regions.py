"""Where a stock lives, as one shape, for those who read other maps than the sea floor's."""

import shapely

from yearclass.config.database import GeographySettings
from yearclass.standardize.habitat.polygons import read_named
from yearclass.standardize.habitat.stocks import polygons_of, split_areas


class Regions:
    """The polygons of the `geography` block, read once."""

    def __init__(self, settings: GeographySettings) -> None:
        self.named = [pair for path in settings.polygons for pair in read_named(path, settings.key)]
        self.names = sorted({name for name, _ in self.named})

    def of(self, areas: str) -> shapely.Geometry:
        """The union of what an `areas` cell names, in degrees. Longitudes may run past 180."""
        wanted = polygons_of(split_areas(areas), self.names)
        return shapely.union_all([shape for name, shape in self.named if name in wanted])
