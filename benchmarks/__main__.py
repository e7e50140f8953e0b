"""`python -m benchmarks [NAME ...]`: the named modules of this package, or those that the speed targets rest on."""

import argparse
import inspect
import platform
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

from benchmarks import noise
from renderer.base.machine import available_cores

DEFAULT = [
    "frames",
    "awkward",
    "requests",
    "textured",
    "occlusion",
    "layers",
    "objects",
    "poses",
    "scale",
    "cloud_files",
    "drawings",
    "start",
]


def _processor() -> str:
    described = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", described.read_text()) if described.exists() else None
    return named[1] if named else platform.processor()


def _run(name: str, checkout: Path | None) -> None:
    main = import_module(f"benchmarks.{name}").main
    with noise.watching():
        main(*([checkout.resolve()] if checkout and inspect.signature(main).parameters else []))


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", default=DEFAULT)
parser.add_argument("--beside", type=Path, help="another checkout, such as an earlier version, to measure as well")
options = parser.parse_args()
if len(options.names) == 1:
    print(f"{options.names[0]}: {_processor()}, {available_cores()} cores, Python {platform.python_version()}\n")
    _run(options.names[0], options.beside)
else:
    # A process for each, because the peers' OpenGL contexts do not get along.
    for each in options.names:
        beside = ["--beside", options.beside] if options.beside else []
        subprocess.run([sys.executable, "-m", "benchmarks", each, *beside], check=True)
        print(flush=True)
