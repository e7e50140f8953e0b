import importlib
import platform
import re
import sys
from pathlib import Path

from renderer.base.parallel import available_cores

DEFAULT = ["frames"]


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", described.read_text()) if described.exists() else None
    return named[1] if named else platform.processor()


print(f"{_processor()}, {available_cores()} cores, Python {platform.python_version()}")
for name in sys.argv[1:] or DEFAULT:
    print()
    importlib.import_module(f"benchmarks.{name}").main()
