"""An answer that cannot be given yet."""

from collections.abc import Callable
from typing import NamedTuple

from ..._util.json import Json


class Pending(NamedTuple):
    """`result` is asked for once `is_done`, or at the deadline. It may raise an `InputError`."""

    is_done: Callable[[], object]
    deadline: float
    result: Callable[[], Json]
