"""How soon the demo draws its first picture, and answers the command that it suggests."""

import re
import shlex
import subprocess
import time
from statistics import median

from tests.support.broker import free_port
from tests.support.terminal import Terminal

from .report import at_most

TRIES = 5


def measure(_client, _folder):
    starts = []
    answers = []
    for _ in range(TRIES):
        launched = time.perf_counter()
        with Terminal("demo", "--port", free_port()) as terminal:
            terminal.expect("●")
            starts.append(time.perf_counter() - launched)
            suggested = re.search(r"(?m)^  (.* alert bell .*)$", terminal.output)[1]
            sent = time.perf_counter()
            subprocess.run(shlex.split(suggested), check=True, capture_output=True)
            answers.append(time.perf_counter() - sent)
    yield at_most("the demo's first picture", median(starts), 2, " s")
    yield at_most("the command that it suggests, with its own start", median(answers), 1, " s")
