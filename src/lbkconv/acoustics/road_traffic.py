"""The traffic model that goes with the road noise model: hourly flows from the daily mean (TJM) or from counts."""

from __future__ import annotations

from collections.abc import Sequence

ROAD_TYPES = ("RGD", "RP", "RC")
"""Motorways, main roads, collector roads."""
COUNTED_HOURS = ("14_15", "17_18", "22_23")
COUNTS_AGREE = 0.2
"""Day and night counts whose daily means differ by more than this call for a long count."""

# Per cent of the TJM in one hour, and per cent of heavy vehicles, by day and by night. None is the noise ordinance.
_HOURLY = {"RGD": (5.82, 0.86), "RP": (5.78, 0.94), "RC": (5.88, 0.75), None: (5.8, 0.9)}
_HEAVY = {"RGD": (8, 5), "RP": (10, 5), "RC": (10, 5), None: (10, 5)}
_HOUR_FACTORS = {"RGD": (17.36, 10.53, 45.45), "RP": (16.80, 11.49, 36.36), "RC": (17.53, 9.52, 38.46)}
_MONTH_FACTORS = {
    "RGD": (1.22, 1.11, 1.08, 1.00, 0.99, 0.99, 0.93, 0.90, 0.95, 0.98, 1.09, 1.15),
    "town": (1.01, 0.96, 0.91, 0.89, 0.88, 0.87, 0.98, 0.94, 0.92, 0.91, 0.90, 0.99),
    "regional": (1.22, 1.11, 1.04, 0.99, 0.95, 0.94, 0.93, 0.90, 0.91, 0.97, 1.03, 1.10),
}


def hourly_flows(tjm: float, road_type: str | None, *, night: bool, add_mopeds: bool = False) -> tuple[float, float]:
    """Light and heavy vehicles per hour. `add_mopeds` makes up for a counter that misses them."""
    period = 1 if night else 0
    total = tjm * _HOURLY[road_type][period] / 100
    heavy = total * _HEAVY[road_type][period] / 100
    light = total - heavy
    if add_mopeds and road_type != "RGD":  # motorways have none
        light *= 1.1
    return light, heavy


def daily_from_hour(counts: Sequence[float], hour: str, road_type: str) -> float:
    """Vehicles per day, from counts made in one of the `COUNTED_HOURS`."""
    return sum(counts) / len(counts) * _HOUR_FACTORS[road_type][COUNTED_HOURS.index(hour)]


def annual_mean(daily: Sequence[float], days: Sequence[float], months: Sequence[int], setting: str) -> float:
    """The TJM from daily means, each over some days of a month (1 to 12). `setting` is RGD, town or regional."""
    factors = _MONTH_FACTORS[setting]
    counts = zip(daily, days, months, strict=True)
    total = sum(vehicles * duration * factors[month - 1] for vehicles, duration, month in counts)
    return total / sum(days)
