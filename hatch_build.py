"""Compiles the CPU kernels when linework is built or installed."""

import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface
from packaging.tags import platform_tags

ROOT = Path(__file__).parent
sys.path.insert(0, str(ROOT / "src"))

from linework.compute import Program, native  # noqa: E402


class KernelsHook(BuildHookInterface):
    def dependencies(self):
        return [] if native.system_compiler() else ["ziglang>=0.14"]

    def initialize(self, version, build_data):
        program = Program(ROOT / "src/linework/pipeline")
        if version == "editable":
            native.library(program, native.choose_variant())
            return

        self.folder = tempfile.TemporaryDirectory()

        def build(variant):
            return native.library(program, variant, Path(self.folder.name))

        include = build_data["force_include"]
        include[str(ROOT / "shaders")] = "linework/viewer/gl/shaders"
        with ThreadPoolExecutor() as executor:
            for path in executor.map(build, native.SHIPPED):
                include[str(path)] = f"linework/pipeline/{native.FOLDER_NAME}/{path.name}"

        # The libraries are loaded through ctypes, so one wheel serves every Python.
        platform = next(t for t in platform_tags() if not t.startswith(("manylinux", "musllinux")))
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
