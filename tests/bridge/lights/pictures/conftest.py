import pytest

from tests.support.rig import one_chip

GRID = "grid: {columns: 16, rows: 12, output: SW1/CS1}"


@pytest.fixture
def make_panel(make_rig):
    return lambda *keys: make_rig(one_chip("3733", GRID, "current_limit: 1000", *keys))


@pytest.fixture
def panel(make_panel):
    return make_panel()


@pytest.fixture
def pwm():
    """Return a function that reads an IS31FL3733's PWM registers, as rows of 16."""

    def rows(rig, chip=None):
        page = rig.chip(chip).registers()["pwm"]
        return [page[at : at + 16] for at in range(0, 192, 16)]

    return rows


@pytest.fixture
def lit(pwm):
    """Return a function that draws the lit LEDs as `#`, less the dark rows at both ends."""

    def rows(rig, chip=None):
        lines = ["".join("#" if level else "." for level in row) for row in pwm(rig, chip)]
        return "\n".join(line.rstrip(".") for line in lines).strip("\n").split("\n")

    return rows
