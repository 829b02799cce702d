"""Sets up .venv and draws a scene that comes with linework: python tools/demo.py"""

import os
import subprocess
import sys

from environment import ROOT, program, set_up

if __name__ == "__main__":
    set_up([])
    linework, scene = program("linework"), ROOT / "scenes" / "gearbox.toml"
    if status := subprocess.call([linework, "draw", scene, "-o", "gearbox.svg"]):
        sys.exit(status)
    print("Drew gearbox.svg. To turn the model in a window, run:")
    print(f"  {os.path.relpath(linework)} view {os.path.relpath(scene)}")
