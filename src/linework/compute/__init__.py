"""Runs one set of kernels on a CUDA device or on the CPU. Knows nothing of hidden lines."""

from linework.compute.backends import BACKENDS, open_device
from linework.compute.buffer import Buffer
from linework.compute.device import Device, Timer
from linework.compute.layout import Struct
from linework.compute.program import Program

__all__ = ["BACKENDS", "Buffer", "Device", "Program", "Struct", "Timer", "open_device"]
