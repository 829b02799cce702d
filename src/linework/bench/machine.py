"""The hardware and software that a report was made on."""

from __future__ import annotations

import os
import platform
import re
import subprocess
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

_PACKAGES = "linework numpy cupy-cuda12x cupy-cuda13x cadquery-ocp-novtk cadquery-ocp"


def describe() -> dict[str, Any]:
    return {
        "processor": processor(),
        "cores": os.cpu_count(),
        "system": platform.platform(),
        "python": platform.python_version(),
        "packages": {name: found for name in _PACKAGES.split() if (found := version_of(name))},
    }


def processor() -> str:
    if sys.platform == "linux":
        names = re.findall(r"^model name\s*: (.+)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    elif sys.platform == "darwin":
        names = subprocess.getoutput("/usr/sbin/sysctl -n machdep.cpu.brand_string").splitlines()
    else:
        names = platform.processor().splitlines()
    return str(names[0]) if names else platform.machine()


def version_of(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None
