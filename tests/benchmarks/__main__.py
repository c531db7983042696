"""scripts/bench: prints every figure beside its target. docs/performance.md has the method."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from tests.support.broker import Broker

from . import commands, demo, families, flood, load, refusals, scale, streams, wire
from .processes import BenchClient

PARTS = {
    part.__name__.rpartition(".")[2]: part
    for part in (commands, flood, wire, streams, families, load, scale, refusals, demo)
}


def cpu_ticks():
    """Return the ticks that a hypervisor gave to other guests, and all ticks, over all cores."""
    counts = [int(each) for each in Path("/proc/stat").read_text().split()[1:9]]
    return counts[-1], sum(counts)


before = cpu_ticks()
if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"unknown benchmark {unknown.pop()}; use some of: {', '.join(PARTS)}")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| measure | result | target | |\n|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    with tempfile.TemporaryDirectory() as folder, Broker(Path(folder)) as broker:
        for row in PARTS[name].measure(BenchClient(broker.port), Path(folder)):
            print(row, flush=True)
stolen, total = (now - then for now, then in zip(cpu_ticks(), before, strict=True))
print(f"\nOther guests of this machine took {100 * stolen / total:.1f}% of its time.")
