"""Every error that the package raises on purpose."""

from enum import StrEnum, auto


class ErrorCode(StrEnum):
    """The `code` of a refused command or request, as docs/mqtt.md lists them."""

    INVALID_PAYLOAD = auto()
    INVALID_VALUE = auto()
    INVALID_CONFIG = auto()
    UNKNOWN_LIGHT = auto()
    UNKNOWN_CHIP = auto()
    UNKNOWN_PRESET = auto()
    UNKNOWN_REQUEST = auto()
    LIMIT_EXCEEDED = auto()
    NOT_SUPPORTED = auto()
    READ_ONLY = auto()
    CHIP_OFFLINE = auto()


class Is31flError(Exception):
    """The base class of the package's errors. The message is written for the user."""


class InputError(Is31flError, ValueError):
    """A value, name or payload that cannot be used."""

    def __init__(self, message: str, code: str = ErrorCode.INVALID_VALUE) -> None:
        super().__init__(message)
        self.code = code


class BusError(Is31flError):
    """A chip, bus or GPIO line that cannot be reached."""


class ConfigError(Is31flError):
    """A config file with problems, each as `FILE:LINE: what is wrong`."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
