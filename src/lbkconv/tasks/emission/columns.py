"""The columns of the sections and of the traffic. Each has several names: the French one, then English ones."""

from __future__ import annotations

Names = tuple[str, ...]

SECTION = ("IDTRONCON", "IDSECTION", "section")

LINE_SPEED = ("VMAXINFRA", "TRACKSPD", "speed_kmh")
RUNNING_SPEED = ("VITESSE", "COMSPD")
TRANSFER = ("TRANSFER", "track_transfer")
BASE = ("BASEVOIE",)
PAD = ("SEMELLE",)
ROUGHNESS = ("ROUGHNESS", "rail_roughness")
UPKEEP = ("RUGOSITE",)
LINE_TYPE = ("TYPELIGNE", "LINETYPE")
JOINTS = ("JOINTRAIL", "IMPACT")
CURVE = ("COURBURE", "CURVATURE")
RADIUS = ("RAYON", "curve_radius_m")
BRIDGE = ("BRIDGE",)
BRIDGE_ID = ("IDPONT",)
IN_TUNNEL = ("ISTUNNEL",)
TUNNEL_ID = ("IDTUNNEL",)
DEPTH = ("POS_SOL",)
LINE = ("IDLIGNE",)
OF_TRACK = (
    LINE_SPEED,
    RUNNING_SPEED,
    TRANSFER,
    BASE,
    PAD,
    ROUGHNESS,
    UPKEEP,
    LINE_TYPE,
    JOINTS,
    CURVE,
    RADIUS,
    BRIDGE,
    BRIDGE_ID,
)
"""The columns on which a section's level depends."""
OF_SECTIONS = (SECTION, *OF_TRACK, IN_TUNNEL, TUNNEL_ID, DEPTH, LINE)

TRAFFIC_ID = ("IDTRAFIC", "IDTRAFFIC")
TRAIN = ("ENGMOTEUR", "TRAINTYPE", "train")
HAULED = ("NBVOIWAG",)
TRAIN_SPEED = ("VMAX", "TRAINSPD", "speed_kmh")
COUNTS = (("TDIURNE", "TDAY", "day"), ("TSOIR", "TEVENING", "evening"), ("TNUIT", "TNIGHT", "night"))
OF_TRAFFIC = (SECTION, TRAIN, HAULED, TRAFFIC_ID, TRAIN_SPEED, *COUNTS)


def all_names(columns: tuple[Names, ...]) -> list[str]:
    """Return every name of these columns."""
    return [name for names in columns for name in names]
