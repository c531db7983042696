"""Every error that the package raises on purpose."""


class Is31flError(Exception):
    """The root of the package's errors. The message is written for the user."""


class InputError(Is31flError, ValueError):
    """A value, name or payload that cannot be used."""

    def __init__(self, message: str, code: str = "invalid_value") -> None:
        super().__init__(message)
        self.code = code


class BusError(Is31flError):
    """A chip, bus or GPIO line that cannot be reached."""


class ConfigError(Is31flError):
    """A config file with problems, each as `FILE:LINE: what is wrong`."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems
