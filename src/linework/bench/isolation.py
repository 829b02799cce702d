"""Calling a function in a fresh process, which has its own peak memory and can be timed out."""

from __future__ import annotations

import importlib
import json
import os
import re
import subprocess
import sys
import warnings
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

from linework import children
from linework.bench.cases import Case
from linework.errors import LineworkError

Result = dict[str, Any]

PYTHON = [sys.executable, "-P", "-m"]


def child_environment(settings: Mapping[str, str] = {}) -> dict[str, str]:
    """An environment in which a child imports the same linework as this process."""
    return {**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path)), **settings}


def call(
    function: str,
    case: Case,
    *,
    time_limit: float | None = None,
    **keywords: Any,
) -> Result:
    """The result of `module.function` of this package, or {"error": why there is none}."""
    try:
        child = children.run(
            [*PYTHON, __name__],
            text=json.dumps([function, asdict(case), keywords]),
            env=child_environment(),
            timeout=time_limit,
        )
    except subprocess.TimeoutExpired:
        return {"error": f"over {time_limit:g} s", "timed_out": True}
    if child.returncode:
        last_line = child.stderr.strip().rpartition("\n")[2]
        return {"error": f"crashed with status {child.returncode}: {last_line}"}
    result: Result = json.loads(child.stdout.splitlines()[-1])
    return result


def peak_bytes() -> int | None:
    """The most memory that this process has held. None on Windows."""
    if sys.platform == "linux":  # getrusage would count the parent's peak too
        status = Path("/proc/self/status").read_text()
        return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", status)[0])
    elif sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    else:
        return None


def _serve() -> None:
    warnings.simplefilter("ignore")  # the parent has loaded the same model, and shown them
    function, case, keywords = json.load(sys.stdin)
    module, name = function.split(".")
    try:
        measure = getattr(importlib.import_module(f"linework.bench.{module}"), name)
        result = measure(Case(**case), **keywords)
    except (LineworkError, ImportError) as error:
        result = {"error": str(error)}
    print("\n" + json.dumps({"peak_bytes": peak_bytes()} | result))


if __name__ == "__main__":
    _serve()
