"""An answer that cannot be given yet."""

from collections.abc import Callable
from typing import NamedTuple

from ..._util.json import Json


class Pending(NamedTuple):
    """An answer that waits. `result` is called once `is_done` or at the deadline, and may raise."""

    is_done: Callable[[], object]
    deadline: float
    result: Callable[[], Json]
