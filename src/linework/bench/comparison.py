"""Compares a benchmark run with an earlier report."""

from __future__ import annotations

import json
from pathlib import Path

from linework.bench.isolation import Result
from linework.bench.run import FORMAT
from linework.errors import LineworkError


def read_earlier(path: str) -> Result:
    """Read an earlier report's processor and date, and each frame's time and digest."""
    try:
        report = json.loads(Path(path).read_bytes())
        if report["format"] != FORMAT:
            raise ValueError
        frames = {
            (case["name"], backend): (float(result["frame"]["seconds"]), result["digest"])
            for case in report["cases"]
            for backend, result in case["linework"].items()
            if "frame" in result
        }
        origin = {"processor": str(report["machine"]["processor"]), "date": str(report["date"])}
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise LineworkError(
            f"{path}: this is not a benchmark report; make one with: linework bench -o report.json"
        ) from None
    return {"origin": origin, "frames": frames}


def compare(report: Result, earlier: Result) -> None:
    """Adds what was measured earlier to each result that both runs have."""
    report["compared_with"] = earlier["origin"]
    for case in report["cases"]:
        for backend, result in case["linework"].items():
            if "frame" in result and (found := earlier["frames"].get((case["name"], backend))):
                seconds, digest = found
                result["earlier"] = {"seconds": seconds, "same_drawing": digest == result["digest"]}
