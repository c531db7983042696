"""The rows of the table that the benchmarks print."""

from typing import NamedTuple


class Row(NamedTuple):
    measure: str
    result: str
    target: str = ""
    met: bool | None = None

    def __str__(self):
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"| {self.measure} | {self.result} | {self.target} | {verdict} |"


def at_most(measure, value, limit, unit, detail=""):
    return Row(measure, f"{value:.3g}{unit}{detail}", f"at most {limit:g}{unit}", value <= limit)


def at_least(measure, value, limit, unit, detail=""):
    return Row(measure, f"{value:.3g}{unit}{detail}", f"at least {limit:g}{unit}", value >= limit)
