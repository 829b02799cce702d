"""A whole benchmark run, as the dictionary that its JSON holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib.util import find_spec
from pathlib import Path

from linework.bench import machine
from linework.bench.cases import Case
from linework.bench.isolation import Result, call
from linework.pipeline.renderer import Renderer
from linework.readers.content import format_suffix
from linework.readers.formats import READERS

FORMAT = "linework.bench/1"


@dataclass
class Run:
    backends: Sequence[str]
    peers: Sequence[str]  # OpenCascade's modes
    rounds: int
    time_limit: float  # of each of the peers' runs
    announce: Callable[[str], None]
    own_time_limit: Callable[[], float | None] = lambda: None  # asked before each of our runs
    _too_slow: dict[tuple[str, str], Result] = field(default_factory=dict)

    def report(self, cases: Sequence[Case]) -> Result:
        self.announce("Reading")
        tolerances = [tolerance_of(case) for case in cases]  # bad input is found before any timing
        return {
            "format": FORMAT,
            "date": datetime.now(UTC).isoformat(timespec="seconds"),
            "machine": machine.describe(),
            "cases": list(map(self.measure, cases, tolerances)),
        }

    def measure(self, case: Case, tolerance: float | None = None) -> Result:
        """The peers need the tolerance of linework's mesh."""
        ours, peers = {}, {}
        for backend in self.backends:
            self.announce(f"{case.name}: {backend}")
            ours[backend] = call(
                "measure.everything",
                case,
                time_limit=self.own_time_limit(),
                backend=backend,
                rounds=self.rounds,
            )
        if all("digest" in ours.get(backend, {}) for backend in ("cpu", "cuda")):
            ours["cuda"]["equals_cpu"] = ours["cuda"]["digest"] == ours["cpu"]["digest"]
        for mode in self.peers if _opencascade_can_draw(case) else ():
            self.announce(f"{case.name}: OpenCascade {mode}")
            # Sizes ascend, so what was too slow for a family's smaller case is not tried again.
            peers[mode] = self._too_slow.get((case.source, mode)) or call(
                "opencascade.frames",
                case,
                time_limit=self.time_limit,
                mode=mode,
                tolerance=tolerance,
            )
            if "timed_out" in peers[mode]:
                self._too_slow[case.source, mode] = peers[mode]
        return {"name": case.name, "linework": ours, "opencascade": peers}


def available_backends(wanted: str | None) -> list[str]:
    """The back ends to time. The CPU always runs, so that CUDA's result can be checked."""
    found = Renderer(Case("cube", 1).scene(), backend=wanted or "auto").backend
    return ["cpu"] if found == "cpu" else ["cpu", "cuda"]


def has_faults(report: Result) -> bool:
    results = [result for case in report["cases"] for result in case["linework"].values()]
    return any("error" in result or result.get("equals_cpu") is False for result in results)


def tolerance_of(case: Case) -> float:
    """The tolerance of linework's mesh, which OpenCascade is then given too."""
    return max(body.shape.tessellation().tolerance for body in case.scene().bodies)


def _opencascade_can_draw(case: Case) -> bool:
    suffix = format_suffix(Path(case.source))
    is_known = case.size is not None or READERS.get(suffix) == "cad"
    return is_known and not (case.only or case.skip) and find_spec("OCP") is not None
