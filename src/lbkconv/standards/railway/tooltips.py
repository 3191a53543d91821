"""What chapter 5 of the register's documentation wants shown of an object, in QGIS and on the report's map."""

from __future__ import annotations

from typing import Literal, NamedTuple

from lbkconv.text import Text

DAY = ("day",)
NIGHT = ("night",)
PEOPLE = "sum_people"
DECREED_POINT = "pointofdetermination_legal"
"""The name of both the class and the role that leads to it."""


class TooltipItem(NamedTuple):
    """One line of a tooltip."""

    caption: Text
    attribute: str
    periods: tuple[str, ...] = (*DAY, *NIGHT)
    shows: Literal["value", "share", "decreed"] = "value"
    """The attribute's own value, its share of all people in percent, or its value in the decreed point."""


_PLACE = (
    TooltipItem(Text("Kilometre line"), "kml_number"),
    TooltipItem(Text("From km"), "km_from"),
    TooltipItem(Text("To km"), "km_to"),
)
_DECREE_YEAR = Text("Year of the decree")

# Tables 4, 5, 7, 9, 11 and 13.
TOOLTIPS: dict[str, tuple[TooltipItem, ...]] = {
    "railwayemission": (
        *_PLACE,
        TooltipItem(Text("Actual emission by day [dB(A)]"), "lrE_day", DAY),
        TooltipItem(Text("Actual emission by night [dB(A)]"), "lrE_night", NIGHT),
        TooltipItem(Text("Emission model"), "emodel_railway"),
        TooltipItem(Text("Trains by day"), "train_number_day"),
        TooltipItem(Text("Trains by night"), "train_number_night"),
        TooltipItem(Text("Level correction by day [dB(A)]"), "level_correction_day", DAY),
        TooltipItem(Text("Level correction by night [dB(A)]"), "level_correction_night", NIGHT),
        TooltipItem(Text("Freight trains by day"), "train_number_freight_d"),
        TooltipItem(Text("Freight trains by night"), "train_number_freight_n"),
        TooltipItem(Text("Year of the survey"), "year_evaluation"),
    ),
    "railwayemission_legal": (
        *_PLACE,
        TooltipItem(Text("Decreed emission by day [dB(A)]"), "lrE_max_day", DAY),
        TooltipItem(Text("Decreed emission by night [dB(A)]"), "lrE_max_night", NIGHT),
        TooltipItem(Text("Name of the decree"), "lrE_max_remark"),
    ),
    "pointofdetermination": (
        TooltipItem(Text("Level by day [dB(A)]"), "Lr_day"),
        TooltipItem(Text("Level by night [dB(A)]"), "Lr_night"),
        TooltipItem(Text("Type of point"), "pointofdetermination_t"),
        TooltipItem(Text("Business room"), "operation_status"),
        # Table 7 numbers this L8, but words it as O8.
        TooltipItem(_DECREE_YEAR, "lr_max_year", shows="decreed"),
        TooltipItem(Text("Exposure class by day"), "exposure_limit_value_d"),
        TooltipItem(Text("Exposure class by night"), "exposure_limit_value_n"),
        TooltipItem(Text("Sensitivity level"), "es"),
        TooltipItem(Text("Floor"), "floor"),
    ),
    DECREED_POINT: (
        TooltipItem(Text("Decreed level by day [dB(A)]"), "lr_max_day"),
        TooltipItem(Text("Decreed level by night [dB(A)]"), "lr_max_night"),
        TooltipItem(_DECREE_YEAR, "lr_max_year"),
    ),
    "noisebarrier": (
        TooltipItem(Text("Height of the barrier [m]"), "noisebarrierheight"),
        TooltipItem(Text("Type of barrier"), "noisebarriertype"),
    ),
    "affected_analysis": (
        TooltipItem(Text("Municipality"), "GemN"),
        TooltipItem(Text("People above the impact threshold by day"), "ALV_day"),
        TooltipItem(Text("People above the impact threshold by night"), "ALV_night"),
        TooltipItem(Text("People in all"), PEOPLE),
        TooltipItem(Text("Share above the impact threshold by day [%]"), "ALV_day", shows="share"),
        TooltipItem(Text("Share above the impact threshold by night [%]"), "ALV_night", shows="share"),
    ),
}
