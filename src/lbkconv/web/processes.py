"""Starts a worker: a new Python process, the same way on every system."""

from __future__ import annotations

import os
import subprocess
import sys
from functools import cache

from lbkconv.web.orders import JobFolder

_NEEDED_DRIVERS = ("ESRI Shapefile", "MapInfo File")


def start_worker(folder: JobFolder, job_id: str) -> subprocess.Popen[bytes]:
    environment = os.environ | {
        "LBKCONV_JOB": job_id,
        "LBKCONV_CACHE": str(folder.cache),
        "TMPDIR": str(folder.scratch),
        "SQLITE_TMPDIR": str(folder.scratch),
        "GDAL_SKIP": _unneeded_drivers(),
        "PROJ_NETWORK": "OFF",
        "OPENBLAS_NUM_THREADS": "1",
    }
    # With -P, Python imports nothing from the working folder, which will be that of the upload.
    command = [sys.executable, "-P", "-m", "lbkconv.web.worker", str(folder.root)]
    return subprocess.Popen(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL if sys.stderr is None else None,
        # Ctrl-C is for the server, which then ends its workers.
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


@cache
def _unneeded_drivers() -> str:
    """GDAL picks a driver by a file's content, and some drivers follow paths or URLs that they find there."""
    from lbkconv.formats.gis.gdal import driver_names

    return ",".join(name for name in driver_names() if name not in _NEEDED_DRIVERS)
