"""Sets up .venv and runs the tests: python tools/run_tests.py [PYTEST OPTIONS]"""

import os
import shutil
import subprocess
import sys

from environment import PROJECT, ROOT, VENV, program, set_up


def set_up_for_tests():
    extras = ["step", "batch"]
    if sys.platform != "darwin":  # the CUDA kernels are compiled and tested without a GPU too
        has_cuda12 = any(VENV.glob("**/site-packages/cupy_cuda12x-*"))
        extras.append("cuda12" if has_cuda12 else "cuda13")
    packages = [*PROJECT["dependency-groups"]["dev"]]
    if sys.platform != "linux" or not shutil.which("c++"):
        packages.append("ziglang")  # the tests compile kernels of their own
    set_up(extras, packages)


if __name__ == "__main__":
    set_up_for_tests()
    path = os.pathsep.join([str(program("python").parent), os.environ.get("PATH", "")])
    pytest = [program("python"), "-m", "pytest", "-n", "auto", "--maxprocesses", "8"]
    sys.exit(subprocess.call([*pytest, *sys.argv[1:]], cwd=ROOT, env={**os.environ, "PATH": path}))
