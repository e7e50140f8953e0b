"""Long runs of plain vertices and triangles, lifted out of the XML and read in bulk.

They are nearly all of a model part, and a call into Python for each would take most of the time. What
does not match exactly is left to the XML parser, which also meets a marker where each run was.
"""

import re

import numpy as np

from renderer.base.arrays import Floats
from renderer.base.pieces import pieces_of
from renderer.formats.table import read_table
from renderer.formats.upload import Upload

MARKER = "lifted-run"

_VERTEX = rb'<vertex x="%s" y="%s" z="%s" ?/>\s*+' % ((rb"[-+.0-9eE]++",) * 3)
_TRIANGLE = rb'<triangle v1="%s" v2="%s" v3="%s" ?/>\s*+' % ((rb"[0-9]{1,9}+",) * 3)
# Long runs are cut so that the working memory stays small, and short ones are not worth lifting.
_RUN = re.compile(rb"%s(?:%s){0,2047}|%s(?:%s){0,2047}" % (_VERTEX, _VERTEX, _TRIANGLE, _TRIANGLE))
_FEWEST_BYTES = 1024
_ONE_TO_A_LINE = bytes.maketrans(b'<"/>\r\n', b"\n     ")


def lift_runs(xml: bytes, upload: Upload) -> tuple[bytes, dict[str, tuple[bool, Floats]]]:
    """The rest of the XML; and by its marker's `id`, whether each run is of vertices, and its numbers."""
    runs: dict[str, tuple[bool, Floats]] = {}

    def lift(match: re.Match[bytes]) -> bytes:
        run, name = match[0], str(len(runs))
        if len(run) < _FEWEST_BYTES:
            return run
        # Each line is now: vertex x= 1 y= 2 z= 3
        numbers = read_table(run.translate(_ONE_TO_A_LINE), upload).numbers[1::2]
        runs[name] = run.startswith(b"<vertex"), np.ascontiguousarray(numbers)
        return f'<{MARKER} id="{name}"/>'.encode() + b"\n" * run.count(b"\n")  # Messages keep their line numbers.

    return b"".join(_RUN.sub(lift, piece) for piece in pieces_of(xml)), runs
