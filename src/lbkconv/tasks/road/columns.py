"""The columns of the road table, with their ranges, defaults and words."""

from __future__ import annotations

from lbkconv.acoustics import road_traffic
from lbkconv.acoustics.swiss import SENSITIVITY_LEVELS

# The least and the most that a cell may hold.
_FLOW = (0, 50_000)
_DAILY = (0, 500_000)
_SHARE = (0, 1)
COUNTS = [f"count_{hour}" for hour in road_traffic.COUNTED_HOURS]
RANGES: dict[str, tuple[float, float]] = {
    **dict.fromkeys(("n1_up", "n1_down", "n2_up", "n2_down", "n1", "n2", "n_tram", "n_tram_night", *COUNTS), _FLOW),
    **dict.fromkeys(("tjm", "count_daily"), _DAILY),
    **dict.fromkeys(("b0", "b1", "b2", "tram_b0", "tram_b1"), _SHARE),
    **dict.fromkeys(("v1_kmh", "v2_kmh"), (0, 300)),
    **dict.fromkeys(("distance_m", "tram_distance_m", "street_width_m"), (0.1, 10_000)),
    "count_days": (1, 31),
    "month": (1, 12),
    "e_tram": (20, 90),
    "tram_leq": (0, 150),
    "k2": (-5, 0),
    "gradient_pct": (-100, 100),
    "surface_db": (-10, 10),
    "do_closed_db": (0, 40),
    "angle_deg": (0.1, 360),
    "building_height_m": (0, 500),
    "height_m": (-1000, 1000),
}
DEFAULTS = {
    "k2": -5,
    "angle_deg": 180,
    "gradient_pct": 0,
    "surface_db": 0,
    "b0": 0,
    "b1": 0,
    "b2": 0,
    "do_closed_db": 0,
}
# For each column of words, what may be written and what it means.
WORDS = {
    "period": {"day": "day", "night": "night", "jour": "day", "nuit": "night", "Tag": "day", "Nacht": "night"},
    "road_type": {name: name for name in road_traffic.ROAD_TYPES} | {"RD": "RC"},
    "setting": {"town": "town", "regional": "regional", "ville": "town", "Stadt": "town"},
    "sensitivity": {
        f"{prefix}{word}": name
        for prefix in ("", "ES", "DS")
        for number, name in enumerate(SENSITIVITY_LEVELS, 1)
        for word in (name, number)
    },
}
COLUMNS = [*RANGES, *WORDS, "receiver", "add_mopeds", "business"]
TRAMS = ("n_tram", "n_tram_night")
HOURLY = ("n1_up", "n1_down", "n2_up", "n2_down", "n1", "n2")
