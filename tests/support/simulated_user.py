"""Runs `verify` on a simulated chip, with a simulated user who answers by watching its LEDs."""

import re
from contextlib import closing
from unittest.mock import patch

from is31fl_bridge import ManualClock, SimulatedBus
from is31fl_bridge._setup import direct
from is31fl_bridge._setup.verification import verify_chip
from is31fl_bridge._sim.dialects import DIALECTS, apply_dialect


def answer(chip, clock, name, question):
    """Return the answer to one of `verify`'s questions, from what the chip's outputs do."""
    outputs = set(re.findall(r"SW\d+/CS\d+|OUT\d+|C\d-\d+", question))
    if name.endswith("lights_alone"):
        return chip.light().keys() == outputs
    samples = []
    for _ in range(300 if name == "engine_clock" else 100):
        clock.sleep(0.05)
        samples.append(chip.light())
        if name == "engine_clock" and not samples[-1]:
            return True
    if name == "holds_at_the_peak":
        return all(light.keys() == outputs for light in samples[20:])
    return all(len({light.get(output) for light in samples}) > 5 for output in outputs)


def verify(config, dialect=None, prepare=lambda _: None):
    """Run `verify` on the config's only chip, and return each check's result by name."""
    ((name, (spec, wiring, _)),) = config.chips.items()
    bus = SimulatedBus(0, ManualClock())
    chip = bus.add(spec.model.name, wiring.address)
    if dialect:
        apply_dialect(chip, DIALECTS[dialect])
    prepare(chip)
    with (
        patch.object(direct, "open_bus", lambda _: bus),
        closing(direct.DirectAccess(config)) as access,
    ):
        checks = verify_chip(
            config, access, name, None, lambda *question: answer(chip, bus.clock, *question)
        )
        results = {check.name: check.result for check in checks}
    assert chip.light() == {}
    return results
