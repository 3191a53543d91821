"""The acoustic consistency of a road register."""

import lbkconv
from tests.reference_files import write_road, write_zones
from tests.rules.frame import fires


@fires("road.exposure-class", "road.address", "road.level-exceeded", "road.decree-distance")
def point(folder):
    changes = {"Lr_day": 80, "EGID": 0, "geometry_pod": (900, 30, 400)}
    return lbkconv.validate(write_road(folder / "road.xtf", p=changes))


@fires("road.people", "road.municipality-twice", "road.daily-traffic")
def counts(folder):
    changes = {"g": {"PV_day": 600}, "h": {"BFSNr": "351"}, "in": {"aDTF": 670}}
    return lbkconv.validate(write_road(folder / "road.xtf", **changes))


@fires("road.zone", "road.zone-date")
def against_the_zones(folder):
    road = write_road(folder / "road.xtf", p={"date_exposure_limit": 2001})
    return lbkconv.validate(road, refdata=[write_zones(folder / "zones.xtf", ("ES_III", 0, 50))])


@fires("road.model-inputs", "road.tram-inputs", "road.tram-k2")
def emission_inputs(folder):
    changes = {"road": {"emodel_street": "son", "tram_noise": "street"}, "tram": {"K2_day_tram": -2}}
    return lbkconv.validate(write_road(folder / "road.xtf", **changes))
