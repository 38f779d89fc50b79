"""Time zones, by name or as an offset."""

import os
from datetime import datetime, tzinfo
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError


def machine_zone() -> str:
    """This machine's zone by name, which follows daylight saving, or else its offset today."""
    now = datetime.now().astimezone()
    name = os.environ.get("TZ") or str(Path("/etc/localtime").resolve())
    name = name.lstrip(":").rpartition("zoneinfo/")[2].removeprefix("posix/")
    if (zone := zone_named(name)) and now.astimezone(zone).utcoffset() == now.utcoffset():
        return name
    offset = f"{now:%z}"
    return f"{offset[:3]}:{offset[3:5]}"


def zone_named(zone: str) -> tzinfo | None:
    try:
        return (
            datetime.strptime(zone, "%z").tzinfo if zone.startswith(("+", "-")) else ZoneInfo(zone)
        )
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None
