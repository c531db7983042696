"""scripts/bench: prints the table of docs/performance.md."""

import os
import platform
import sys
import tempfile
from pathlib import Path

from tests.support.broker import Broker

from . import commands, load, scale, streams, wire
from .contestants import Driver

PARTS = {part.__name__.rpartition(".")[2]: part for part in (commands, wire, streams, load, scale)}

if unknown := set(sys.argv[1:]) - PARTS.keys():
    sys.exit(f"unknown benchmark {unknown.pop()}; use some of: {', '.join(PARTS)}")
print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
print("| measure | result | target | |\n|---|---|---|---|")
for name in sys.argv[1:] or PARTS:
    with tempfile.TemporaryDirectory() as folder, Broker(Path(folder)) as broker:
        for row in PARTS[name].measure(Driver(broker.port), Path(folder)):
            print(row, flush=True)
