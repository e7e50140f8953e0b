"""Coverage-guided fuzzing of one reader, with atheris installed:

NUMBA_BOUNDSCHECK=1 python -m tests.formats.fuzz ply -max_total_time=120
"""

import sys
import tempfile
from functools import partial
from importlib import import_module
from pathlib import Path

import atheris


def main(kind, *options):
    # numba cannot compile instrumented code, so the modules with kernels come first.
    for module in ("scanning", "welding", "records", "gltf.meshopt_codecs", "clouds.lzf"):
        import_module(f"renderer.formats.{module}")
    with atheris.instrument_imports(include=["renderer"]):
        from tests.formats.seeds import SEEDS, read_or_refuse

        for seed in SEEDS[kind]:  # Readers are imported on first use.
            read_or_refuse(kind, seed)
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS[kind]):
            Path(corpus, str(number)).write_bytes(seed)
        atheris.Setup([sys.argv[0], "-timeout=10", *options, corpus], partial(read_or_refuse, kind))
        atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
