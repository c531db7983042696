"""Bytes on the wire. The counts are exact, so a manual clock is used."""

from tests.support.rig import Rig, one_chip

from .report import at_most


def measure(_client, folder):
    rig = Rig(folder, one_chip(3733, "current_limit: 1000"))
    for title, light, limit in (("one dot changed", "chip_sw6_cs6", 3), ("all 192", "chip", 194)):
        rig.wire.clear()
        rig.set(light, brightness=limit)
        yield at_most(title, sum(message.size for message in rig.wire), limit, " bytes")
    for title, effect in (("steady", "off"), ("breathing in hardware", "breathe")):
        rig.set("chip", effect=effect)
        rig.wire.clear()
        rig.run(600)
        share = sum(message.clocks for message in rig.wire) / 600 / 100_000
        yield at_most(f"share of a 100 kHz bus for each chip, {title}", 100 * share, 0.5, "%")
