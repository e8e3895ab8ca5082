"""Stability classes, joint frequencies, mixing heights and pollution roses from weather observations.

`run`, `evaluate` and `estimate` use the shipped definitions. For packs and plugins, make an `Engine`.
"""

from ._engine import Engine
from ._error import Error
from ._native import __version__
from ._result import Result, merge

_shipped = Engine()
run = _shipped.run
evaluate = _shipped.evaluate
estimate = _shipped.estimate

__all__ = ["Engine", "Error", "Result", "__version__", "estimate", "evaluate", "merge", "run"]
