"""Building and finding the CPU library.

A wheel brings one library for each instruction set. In a checkout, the one that is needed is
built on first use, and again whenever a kernel changes.
"""

from __future__ import annotations

import hashlib
import importlib.util
import os
import platform
import shlex
import shutil
import sys
import tempfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from numpy._core import _multiarray_umath  # type: ignore[attr-defined]

from linework import children
from linework.compute.program import Program
from linework.compute.unit import host_unit
from linework.errors import LineworkError

FOLDER_NAME = "_native"
_SUFFIX = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")

_FLAGS = (
    "-std=c++17",
    "-shared",
    "-fPIC",
    "-fvisibility=hidden",
    "-fno-exceptions",
    "-fno-rtti",
    "-fno-threadsafe-statics",
    "-fno-strict-aliasing",
    "-fno-math-errno",
    "-ffp-contract=off",  # a fused multiply-add rounds once, and so gives other bits
    # With GCC 12's vectoriser, the variants give different bits. Under AVX-512 it also fuses a
    # rotation whatever -ffp-contract says. Lanes does not need it.
    "-fno-tree-vectorize",
)


@dataclass(frozen=True)
class Variant:
    flags: tuple[str, ...]
    needs: tuple[str, ...] = ()  # processor features, as numpy names them


_AVX2 = ("-O3", "-mavx2", "-mbmi", "-mbmi2", "-mpopcnt")
_AVX512 = (*_AVX2, "-mavx512f", "-mavx512vl", "-mavx512dq", "-mavx512bw")
_CHECKED = ("-O1", "-g", "-DCHECK_BOUNDS")

# Slowest first.
SHIPPED = {"baseline": Variant(("-O3",))}
if _IS_X86:
    SHIPPED["avx2"] = Variant(_AVX2, needs=("AVX2",))
    SHIPPED["avx512"] = Variant(_AVX512, needs=("AVX512_SKX",))

VARIANTS = SHIPPED | {
    "checked": Variant(_CHECKED),
    # A float that overflows an integer saturates on a GPU and does not on x86.
    "sanitized": Variant(
        (*_CHECKED, "-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
    ),
}


def runnable_variants() -> list[str]:
    """The shipped variants that this processor can run, slowest first."""
    features = _multiarray_umath.__cpu_features__
    return [name for name, v in SHIPPED.items() if all(features.get(f) for f in v.needs)]


def choose_variant() -> str:
    runnable = runnable_variants()
    name = os.environ.get("LINEWORK_CPU") or runnable[-1]
    allowed = [name for name in VARIANTS if name in runnable or name not in SHIPPED]
    if name not in allowed:
        raise LineworkError(f"LINEWORK_CPU is {name!r}; unset it, or use {', '.join(allowed)}")
    return name


def system_compiler() -> list[str] | None:
    if chosen := os.environ.get("CXX"):
        return shlex.split(chosen, posix=os.name == "posix")
    if sys.platform == "win32":  # MinGW's g++ does not align the stack for AVX
        return None
    for name in ("c++", "g++", "clang++"):
        # macOS has a c++ that only offers to install the real one.
        if (path := shutil.which(name)) and children.run([path, "--version"]).returncode == 0:
            return [path]
    return None


def find_compiler() -> list[str]:
    if compiler := system_compiler():
        return compiler
    if importlib.util.find_spec("ziglang"):
        # Left alone, zig would build for this very processor, and keep debugging information.
        return [sys.executable, "-m", "ziglang", "cc", "-mcpu=baseline", "-s"]
    raise LineworkError(
        "the CPU kernels have to be compiled, and there is no C++ compiler; "
        "install g++ or clang, or run: pip install ziglang"
    )


def library(program: Program, variant: str, folder: Path | None = None) -> Path:
    """The path of the program's library, which is built now if it is missing or out of date."""
    source, flags = host_unit(program), (*_FLAGS, *VARIANTS[variant].flags)
    digest = hashlib.sha256(" ".join([source, *flags]).encode()).hexdigest()[:16]
    folder = folder or program.folder / FOLDER_NAME
    path = folder / f"{variant}-{digest}{_SUFFIX}"
    if path.exists():
        return path

    from filelock import FileLock

    try:
        folder.mkdir(exist_ok=True)
        with FileLock(folder / f"{variant}.lock"):
            if not path.exists():
                for stale in folder.glob(f"{variant}-*"):
                    with suppress(OSError):  # Windows keeps a library that is in use
                        stale.unlink()
                _compile(source, flags, path)
    except OSError as error:
        raise LineworkError(
            f"{folder}: cannot build the {variant} kernels here ({error}); reinstall linework"
        ) from error
    return path


def _compile(source: str, flags: tuple[str, ...], target: Path) -> None:
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        unit, built = Path(folder, "kernels.cpp"), Path(folder, target.name)
        unit.write_text(source, encoding="utf-8")
        result = children.run([*find_compiler(), *flags, "-pthread", str(unit), "-o", str(built)])
        if result.returncode:
            raise LineworkError(
                f"the CPU kernels did not compile (CXX names another compiler):\n{result.stderr}"
            )
        built.replace(target)
