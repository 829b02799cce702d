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
from linework.compute.host_only import VARIANT, host_program  # noqa: E402

PACKAGE = ROOT / "src/linework"
HOST_ONLY = "assembly", "brep/tessellate", "readers/step"


class KernelsHook(BuildHookInterface):
    def dependencies(self):
        return [] if native.system_compiler() else ["ziglang>=0.14"]

    def initialize(self, version, build_data):
        is_editable = version == "editable"
        variants = [native.choose_variant()] if is_editable else native.SHIPPED
        libraries = [(Program(PACKAGE / "pipeline"), variant) for variant in variants]
        libraries += [(host_program(PACKAGE / folder), VARIANT) for folder in HOST_ONLY]
        self.folder = tempfile.TemporaryDirectory()

        def build(program, variant):
            folder = Path(self.folder.name, program.folder.name)
            return native.library(program, variant, None if is_editable else folder)

        with ThreadPoolExecutor() as executor:
            paths = list(executor.map(build, *zip(*libraries, strict=True)))
        if is_editable:
            return

        include = build_data["force_include"]
        include[str(ROOT / "shaders")] = "linework/viewer/gl/shaders"
        for (program, _), path in zip(libraries, paths, strict=True):
            place = program.folder.relative_to(PACKAGE.parent) / native.FOLDER_NAME / path.name
            include[str(path)] = place.as_posix()

        # The libraries are loaded through ctypes, so one wheel serves every Python.
        platform = next(t for t in platform_tags() if not t.startswith(("manylinux", "musllinux")))
        build_data.update(pure_python=False, tag=f"py3-none-{platform}")
