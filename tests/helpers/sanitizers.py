"""The environment in which a child Python runs the kernels under ASan and UBSan."""

import subprocess
from pathlib import Path

import pytest

from linework.compute import native


def sanitizer_settings():
    def library(name):
        command = [*native.find_compiler(), f"-print-file-name={name}"]
        path = Path(subprocess.check_output(command, text=True).strip())
        return str(path) if path.is_absolute() else pytest.skip(f"the compiler has no {name}")

    return {
        "LINEWORK_CPU": "sanitized",
        # The sanitizer wraps C++'s throw, so it has to find that at the start.
        "LD_PRELOAD": f"{library('libasan.so')} {library('libstdc++.so')}",
        # Nearly all allocations are Python's own, which are not worth tracing.
        "ASAN_OPTIONS": "detect_leaks=0:malloc_context_size=0:quarantine_size_mb=16",
        "LINEWORK_CORPUS": "",
    }
