"""A GeoPackage of ili2gpkg that was edited."""

import lbkconv
from tests.ili2gpkg_files import edited_file
from tests.rules.frame import fires


@fires("ili2gpkg.dangling", "ili2gpkg.not-read", "ili2gpkg.orphan", "ili2gpkg.unreadable")
def slips_in_a_gis(folder):
    return lbkconv.validate(edited_file(folder))
