"""What the compilers make of the real kernels."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from backends_under_test import needs_compiler, needs_nvrtc, needs_objdump
from ptx_translator import parameter_sizes
from sanitizers import sanitizer_settings

from linework.brep.tessellate.kernels import Kernels
from linework.compute import native, nvrtc
from linework.pipeline.kernels import PROGRAM

TESTS = Path(__file__).parents[1]


@pytest.fixture
def compiler():
    from strict_cupy import PtxCompiler

    return PtxCompiler()


@needs_nvrtc
@pytest.mark.parametrize("target", os.environ.get("LINEWORK_TARGETS", "sm_75").split())
def test_every_kernel_compiles_and_spills_no_register(compiler, target):
    """Each target takes a minute or more."""
    log = "".join(module.log for module in nvrtc.cached_modules(compiler, PROGRAM, target))
    spills = re.findall(r"properties for (\w+)\n.* (\d+) bytes spill stores, (\d+) bytes", log)
    assert {name for name, *_ in spills} >= {f"launch_{name}" for name in PROGRAM.kernels}
    assert [name for name, *sizes in spills if sizes != ["0", "0"]] == []


@needs_nvrtc
def test_arguments_match_the_parameters_of_the_ptx(compiler):
    modules = nvrtc.cached_modules(compiler, PROGRAM, "sm_75")
    ptx = "".join(module.image.decode() for module in modules)
    packed = {f"launch_{k.name}": k.parameters.dtype.itemsize for k in PROGRAM.kernels.values()}
    assert parameter_sizes(ptx) == {name: [size, 4] for name, size in packed.items()}
    assert max(packed.values()) + 4 <= 4096  # all that an older driver takes


@needs_objdump
@pytest.mark.parametrize("variant", native.SHIPPED)
def test_no_variant_holds_a_fused_multiply_add(variant):
    command = ["objdump", "-d", native.library(PROGRAM, variant)]
    listing = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "mul" in listing
    assert not re.findall(r"\bv?fn?m(?:add|sub|la|ls)\w*", listing)


@needs_compiler
@pytest.mark.skipif(sys.platform != "linux", reason="preloads GCC's sanitizer library")
def test_kernels_pass_their_tests_under_the_sanitizers():
    settings = sanitizer_settings()
    native.library(PROGRAM, "sanitized")  # now, or the compiler would run under the sanitizer too
    native.library(Kernels().program, "sanitized")
    # Python is several times slower here too. These launch every kernel, and take the rare paths.
    tests = [
        "compute/test_pool.py",
        "compute/test_whole_frames.py::test_these_frames_launch_every_kernel",
        "pipeline/test_special_rules.py",
    ]
    command = [sys.executable, "-m", "pytest", "-qx", "--capture=sys", *tests]
    done = subprocess.run(
        command, cwd=TESTS, env=os.environ | settings, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout[-3000:] + done.stderr[:6000]
