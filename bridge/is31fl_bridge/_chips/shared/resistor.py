"""The resistor that sets a chip's current."""

from dataclasses import dataclass

from ..._validate.values import quantity

# The minimum is lower than on any board, but catches a forgotten `k`, as in `set_resistor: 20`.
read_resistance = quantity("ohms", 200, 500_000)


@dataclass(frozen=True, kw_only=True)
class SetResistor:
    """A chip's set resistor, and the peak currents of one output that follow from it."""

    volts: float  # the datasheet's constant: the current times the resistance
    usual_ohms: float
    rated_ohms: float  # the least for which the datasheet specifies a current
    given_ohms: float | None = None  # from the config or the board

    @property
    def full_ma(self) -> float:
        """Return one output's peak current in mA, with every register at its maximum."""
        return 1000 * self.volts / (self.given_ohms or self.usual_ohms)

    @property
    def rated_ma(self) -> float:
        """Return the highest current that the datasheet specifies."""
        return 1000 * self.volts / self.rated_ohms

    @property
    def rated_steps(self) -> int:
        """Return how many 256ths of the full current stay within the datasheet's maximum."""
        return min(256, int(self.rated_ma * 256 / self.full_ma))

    def is_too_high(self, milliamps: float) -> bool:
        """Return whether a current exceeds the datasheet's maximum by over one register step."""
        return milliamps > self.rated_ma + self.full_ma / 256
