"""Tests and times linework on a GPU, from a checkout in which nothing has been installed.

It needs CuPy, a C++ compiler and what docs/bench.md lists, but no network. OUT gets checks.json
and bench.json, which are kept up to date as it goes.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "src"))

from linework import children  # noqa: E402
from linework.bench import tables  # noqa: E402
from linework.bench.cases import Case, suite  # noqa: E402
from linework.bench.isolation import Result, child_environment  # noqa: E402
from linework.bench.run import Run, has_faults  # noqa: E402
from linework.compute.cuda import import_cupy  # noqa: E402
from linework.compute.native import choose_variant  # noqa: E402
from linework.errors import LineworkError  # noqa: E402
from linework.files import write_atomically  # noqa: E402

SIZES = (1_000_000, 10_000_000)  # of triangles, reached by copies of the largest model
LONGEST_STEP = 120.0  # s
ROUNDS = 5

OPEN = "import linework as lw; lw.Renderer(lw.load(lw.brep.cube(1)), backend={!r}).render()"
PYTEST = [sys.executable, "-m", "pytest", "-q", "-p", "no:cacheprovider"]
SAME_BITS = f"{ROOT}/tests/compute/test_whole_frames.py::test_every_back_end_gives_the_same_bits"


class Report:
    def __init__(self, folder: Path, seconds: float) -> None:
        self.folder, self.deadline = folder, time.monotonic() + seconds
        self.checks: dict[str, Result] = {}
        folder.mkdir(parents=True, exist_ok=True)

    def time_limit(self) -> float:
        return max(min(self.deadline - time.monotonic(), LONGEST_STEP), 0.0)

    def check(self, name: str, command: list[str]) -> None:
        start, environment = time.monotonic(), child_environment()
        try:
            done = children.run(command, env=environment, timeout=self.time_limit())
            log, has_passed = done.stdout + done.stderr, done.returncode == 0
        except subprocess.TimeoutExpired:
            log, has_passed = "out of time", False
        seconds = time.monotonic() - start
        self.checks[name] = {"passed": has_passed, "seconds": seconds, "log": log[-20_000:]}
        write_atomically(self.folder / "checks.json", json.dumps(dict(self.checks), indent=1))
        print(f"{name}: {'passed' if has_passed else 'FAILED'} in {seconds:.1f} s", flush=True)
        if not has_passed:
            print(log[-2000:], flush=True)

    def bench(self, backends: list[str], models: list[Case], rest: list[Case]) -> Result:
        run = Run(
            backends, (), ROUNDS, 0, partial(print, flush=True), own_time_limit=self.time_limit
        )
        report = run.report([])

        def measure(cases: list[Case]) -> None:
            for case in cases:
                report["cases"].append(run.measure(case))
                write_atomically(self.folder / "bench.json", json.dumps(report, indent=1))

        measure(models)
        sizes = [case["linework"]["cpu"].get("triangles", 0) for case in report["cases"]]
        measure(rest)
        if most := max(sizes, default=0):
            largest = models[sizes.index(most)]
            measure([replace(largest, copies=size // most) for size in SIZES if size >= 2 * most])
        return report


def run_checks(report: Report, backends: list[str]) -> None:
    def start(label: str, backend: str) -> None:
        report.check(f"{label} on {backend}", [sys.executable, "-c", OPEN.format(backend)])

    with ThreadPoolExecutor() as compilers:
        list(compilers.map(start, ["first start"] * len(backends), backends))
    for backend in backends:
        start("second start", backend)
    if "cuda" not in backends:
        report.check("tests", [*PYTEST, SAME_BITS, "-k", f"flat and {choose_variant()}"])
        return
    report.check("tests", [*PYTEST, f"{ROOT}/tests/compute", "-m", "gpu"])
    if sanitizer := shutil.which("compute-sanitizer"):
        frames = [*PYTEST, SAME_BITS, "-m", "gpu", "-k", "curved or moving or bars"]
        report.check("memcheck", [sanitizer, "--error-exitcode", "1", *frames])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", metavar="OUT", type=Path)
    parser.add_argument("models", metavar="MODEL", nargs="*")
    parser.add_argument("--rehearse", action="store_true", help="do it all on the CPU")
    parser.add_argument("--quick", action="store_true", help="only the suite's smallest sizes")
    parser.add_argument("--minutes", type=float, default=8, help="for all of it (8)")
    args = parser.parse_args()
    backends = ["cpu"] if args.rehearse else ["cpu", "cuda"]
    if not args.rehearse:
        try:
            import_cupy()
        except LineworkError as error:
            sys.exit(f"there is no GPU to report on: {error}")
    os.environ["CUPY_CACHE_DIR"] = str(ROOT / ".pytest_cache" / "cupy")  # shared with the tests

    report = Report(args.out, 60 * args.minutes)
    run_checks(report, backends)
    bench = report.bench(backends, list(map(Case, args.models)), suite(smallest=args.quick))
    print(tables.as_text(bench))
    return int(has_faults(bench) or not all(check["passed"] for check in report.checks.values()))


if __name__ == "__main__":
    sys.exit(main())
