"""What chapter 5 of the register's documentation wants shown of an object, in QGIS and on the report's map."""

from __future__ import annotations

from typing import Literal, NamedTuple

from lbkconv.text import Text

DAY = ("day",)
NIGHT = ("night",)
PEOPLE = "sum_people"
DECREED_POINT = "pointofdetermination_legal"
"""The name of both the class and the role that leads to it."""


class Entry(NamedTuple):
    """One line of a tooltip."""

    caption: Text
    attribute: str
    periods: tuple[str, ...] = (*DAY, *NIGHT)
    shows: Literal["value", "share", "decreed"] = "value"
    """The attribute's own value, its share of all people in percent, or its value in the decreed point."""


_PLACE = (
    Entry(Text("Kilometre line"), "kml_number"),
    Entry(Text("From km"), "km_from"),
    Entry(Text("To km"), "km_to"),
)
_DECREE_YEAR = Text("Year of the decree")

# Tables 4, 5, 7, 9, 11 and 13.
TOOLTIPS: dict[str, tuple[Entry, ...]] = {
    "railwayemission": (
        *_PLACE,
        Entry(Text("Actual emission by day [dB(A)]"), "lrE_day", DAY),
        Entry(Text("Actual emission by night [dB(A)]"), "lrE_night", NIGHT),
        Entry(Text("Emission model"), "emodel_railway"),
        Entry(Text("Trains by day"), "train_number_day"),
        Entry(Text("Trains by night"), "train_number_night"),
        Entry(Text("Level correction by day [dB(A)]"), "level_correction_day", DAY),
        Entry(Text("Level correction by night [dB(A)]"), "level_correction_night", NIGHT),
        Entry(Text("Freight trains by day"), "train_number_freight_d"),
        Entry(Text("Freight trains by night"), "train_number_freight_n"),
        Entry(Text("Year of the survey"), "year_evaluation"),
    ),
    "railwayemission_legal": (
        *_PLACE,
        Entry(Text("Decreed emission by day [dB(A)]"), "lrE_max_day", DAY),
        Entry(Text("Decreed emission by night [dB(A)]"), "lrE_max_night", NIGHT),
        Entry(Text("Name of the decree"), "lrE_max_remark"),
    ),
    "pointofdetermination": (
        Entry(Text("Level by day [dB(A)]"), "Lr_day"),
        Entry(Text("Level by night [dB(A)]"), "Lr_night"),
        Entry(Text("Type of point"), "pointofdetermination_t"),
        Entry(Text("Business room"), "operation_status"),
        # Table 7 numbers this L8, but words it as O8.
        Entry(_DECREE_YEAR, "lr_max_year", shows="decreed"),
        Entry(Text("Exposure class by day"), "exposure_limit_value_d"),
        Entry(Text("Exposure class by night"), "exposure_limit_value_n"),
        Entry(Text("Sensitivity level"), "es"),
        Entry(Text("Floor"), "floor"),
    ),
    DECREED_POINT: (
        Entry(Text("Decreed level by day [dB(A)]"), "lr_max_day"),
        Entry(Text("Decreed level by night [dB(A)]"), "lr_max_night"),
        Entry(_DECREE_YEAR, "lr_max_year"),
    ),
    "noisebarrier": (
        Entry(Text("Height of the barrier [m]"), "noisebarrierheight"),
        Entry(Text("Type of barrier"), "noisebarriertype"),
    ),
    "affected_analysis": (
        Entry(Text("Municipality"), "GemN"),
        Entry(Text("People above the impact threshold by day"), "ALV_day"),
        Entry(Text("People above the impact threshold by night"), "ALV_night"),
        Entry(Text("People in all"), PEOPLE),
        Entry(Text("Share above the impact threshold by day [%]"), "ALV_day", shows="share"),
        Entry(Text("Share above the impact threshold by night [%]"), "ALV_night", shows="share"),
    ),
}
