"""Example requests: the one source for the playground, the explorer, the manual and the tests.

>>> EXAMPLES["village"].request["camera"]["up"]
[0, 0, 1]
"""

from service.examples import classics, projections
from service.examples.example import Example
from service.examples.showpiece import SHOWPIECE

__all__ = ["EXAMPLES", "Example"]

EXAMPLES: dict[str, Example] = {each.name: each for each in (*classics.EXAMPLES, SHOWPIECE, *projections.EXAMPLES)}
