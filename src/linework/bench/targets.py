"""The speed that linework holds itself to, on the CPU. Nearly all are ratios within one run."""

from __future__ import annotations

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from statistics import geometric_mean, median
from tempfile import mkdtemp

from linework import children
from linework.bench.cases import Case
from linework.bench.isolation import PYTHON, Result, call, child_environment
from linework.bench.run import Run, tolerance_of
from linework.errors import LineworkError
from linework.files import temporary_folder

_FIELD = Case("instances", 10_000)
_COMMAND_RUNS = 5


def measure_targets(run: Run, cases: Sequence[Case], report: Result) -> list[Result]:
    """The first four ratios use all cases. Most other targets use the one with most triangles."""
    rows = [
        (case, ours, peer)
        for case, entry in zip(cases, report["cases"], strict=True)
        if "frame" in (ours := entry["linework"]["cpu"])
        if "frame" in (peer := entry["opencascade"].get("polygonal", {}))
    ]
    if not rows:
        raise LineworkError(
            "--targets compares with OpenCascade's polygonal mode, which drew none of the models; "
            "install the extra [step], give STEP files, or raise --time-limit"
        )
    targets = []
    for key, text, least in [("frame", "a frame", 22), ("hidden_frame", "with hidden lines", 11)]:
        ratio = geometric_mean(_seconds(peer) / _seconds(ours, key) for _, ours, peer in rows)
        text = f"{text}, times as fast as the polygonal mode, over {len(rows)} models"
        targets.append(_target(text, ratio, least=least))

    if files := [case for case, _, _ in rows if case.size is None]:
        targets += first_drawings(run, files)

    case, ours, peer = max(rows, key=lambda row: row[1]["triangles"])
    view = peer["frame"]["views"]["iso"]["median"]
    text = f"{case.name}: Renderer and first frame, in polygonal views"
    targets.append(_target(text, ours["set_up_seconds"] / view, most=1))
    if case.size is None:
        run.announce(f"{case.name}: linework draw")
        text = f"{case.name}: a second `linework draw`, in polygonal views"
        targets.append(_target(text, _command_seconds(case, _COMMAND_RUNS) / view, most=1.5))
    return [*targets, *_scaling(run, case)]


def first_drawings(run: Run, files: Sequence[Case]) -> list[Result]:
    """A new file from start to finish, as the default install reads it, against a plain script."""
    speeds, memories = [], []
    for case in files:
        run.announce(f"{case.name}: a first drawing")
        tolerance, start = tolerance_of(case), time.perf_counter()
        if "error" in (peer := call("opencascade.first_drawing", case, tolerance=tolerance)):
            raise LineworkError(f"{case.name}, OpenCascade: {peer['error']}")
        seconds = time.perf_counter() - start
        speeds.append(seconds / _command_seconds(case, _COMMAND_RUNS, is_first=True))
        if peer["peak_bytes"]:
            memories.append(call("measure.first_drawing", case)["peak_bytes"] / peer["peak_bytes"])
    text = f"a first `linework draw`, times as fast as OpenCascade, over {len(files)} models"
    targets = [_target(text, geometric_mean(speeds), least=3)]
    if memories:
        targets.append(_target("its memory over OpenCascade's, at most", max(memories), most=1))
    return targets


def _scaling(run: Run, case: Case) -> Iterator[Result]:
    def measure(label: str, case: Case, function: str = "frames") -> Result:
        run.announce(f"{case.name}: {label}")
        result = call(f"measure.{function}", case, rounds=run.rounds)
        if "error" in result:
            raise LineworkError(f"{case.name}, {label}: {result['error']}")
        return result

    one = measure("moves", case, "frames_with_moves")
    ten = measure("ten copies", replace(case, copies=10))
    yield _target(f"{case.name}: ten copies, in frames", _seconds(ten) / _seconds(one), most=12)
    field = measure("memory", _FIELD)
    for text, result, most in [
        (f"{case.name}: ten copies, GB", ten, 1.5),
        (f"{_FIELD.size:,} instances, {field['triangles']:,} triangles, GB", field, 4),
    ]:
        if result["peak_bytes"]:
            yield _target(text, result["peak_bytes"] / 1e9, most=most)
    for key, text in [("any_body", "a random body"), ("largest_body", "the largest body")]:
        ratio = _seconds(one, key) / _seconds(one)
        yield _target(f"{case.name}: after moving {text}, in frames", ratio, most=2)

    ratio = measure("threads", case, "two_threads")["speed_up"]
    yield _target(f"{case.name}: two threads, times as fast as one", ratio, least=1.6)
    yield _target("a cube, ms", 1000 * _seconds(measure("frames", Case("cube", 1))), most=1)


def _target(
    text: str, value: float, *, least: float | None = None, most: float | None = None
) -> Result:
    met = (least is None or value >= least) and (most is None or value <= most)
    return {"target": text, "value": value, "at_least": least, "at_most": most, "met": met}


def _seconds(result: Result, key: str = "frame") -> float:
    return float(result[key]["seconds"])


def _command_seconds(case: Case, runs: int, *, is_first: bool = False) -> float:
    """From start to finish, after one run that compiles the bytecode and may fill the cache."""
    with temporary_folder() as folder:
        command = [*PYTHON, "linework", "draw", "--backend=cpu", "-o", str(Path(folder, "a.svg"))]
        if tolerance := case.options.get("tolerance"):
            command.append(f"--tolerance={tolerance!r}")
        command += ["--reader=builtin"] * is_first
        command.append(str(Path(case.source).absolute()))
        settings = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(folder)}
        environment = child_environment(settings)

        def seconds() -> float:
            cache = {"LINEWORK_CACHE_DIR": mkdtemp(dir=folder)} if is_first else {}
            start = time.perf_counter()
            done = children.run(command, env=environment | cache)
            if done.returncode:
                raise LineworkError(done.stderr.strip())
            return time.perf_counter() - start

        seconds()
        return median(seconds() for _ in range(runs))
