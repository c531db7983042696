"""What needs the owner's hand."""

from typing import NamedTuple


class Problem(NamedTuple):
    """One entry of the `health` topic. Its message says what is wrong, and the fix."""

    code: str
    message: str
    chip: str | None = None

    def as_json(self) -> dict[str, str]:
        return {key: value for key, value in self._asdict().items() if value is not None}
