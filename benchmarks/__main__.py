"""`python -m benchmarks [NAME ...]`: the named modules of this package, or those that the speed targets rest on."""

import platform
import re
import subprocess
import sys
from pathlib import Path

from renderer.base.machine import available_cores

DEFAULT = ["frames", "requests", "textured", "awkward", "scale", "start"]


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", described.read_text()) if described.exists() else None
    return named[1] if named else platform.processor()


print(f"{_processor()}, {available_cores()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or DEFAULT:
    print(flush=True)
    # A process for each, because the peers' OpenGL contexts do not get along.
    subprocess.run([sys.executable, "-c", f"from benchmarks.{name} import main; main()"], check=True)
