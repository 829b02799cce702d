"""Every way of running kernels that this machine has, as pytest parameters."""

import importlib.util
import shutil
from pathlib import Path

import pytest

from linework.compute import Program
from linework.compute.cpu import CpuDevice
from linework.compute.cuda import CudaDevice, CudaMissing
from linework.compute.native import runnable_variants, system_compiler

SAMPLES = Program(Path(__file__).with_name("kernels"))

needs_nvrtc = pytest.mark.skipif(
    importlib.util.find_spec("cupy") is None, reason="needs the extra [cuda12] or [cuda13]"
)
needs_compiler = pytest.mark.skipif(system_compiler() is None, reason="needs a C++ compiler")
needs_objdump = pytest.mark.skipif(shutil.which("objdump") is None, reason="needs objdump")

PTX = pytest.param("ptx", marks=[needs_nvrtc, needs_compiler])
SHUFFLED_PTX = pytest.param("shuffled ptx", marks=PTX.marks)
GPU = pytest.param("gpu", marks=pytest.mark.gpu)
BACKENDS = [*runnable_variants(), PTX, SHUFFLED_PTX, GPU]


def open_backend(program, name):
    if name == "gpu":
        try:
            return CudaDevice(program)
        except CudaMissing as error:
            pytest.skip(str(error))
    if name.endswith("ptx"):
        from strict_cupy import StrictCupy

        return CudaDevice(program, StrictCupy(seed=1 if name == "shuffled ptx" else None))
    return CpuDevice(program, variant=name, threads=3)
