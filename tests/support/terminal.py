"""A command on a real pseudo-terminal."""

import os
import pty
import subprocess
import sys
import threading
from contextlib import suppress

from .broker import wait_until


class Terminal:
    """Runs `is31fl-bridge` with these arguments. Other keywords are environment variables."""

    def __init__(self, *arguments, cwd=None, **variables):
        self._master, slave = pty.openpty()
        env = os.environ | {"TERM": "xterm-256color", "COLORTERM": "truecolor", "COLUMNS": "80"}
        self.process = subprocess.Popen(
            [sys.executable, "-m", "is31fl_bridge", *map(str, arguments)],
            stdin=slave,
            stdout=slave,
            stderr=slave,
            cwd=cwd,
            env=env | variables,
            start_new_session=True,
        )
        os.close(slave)
        self._output = b""
        self._read_up_to = 0
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    @property
    def output(self):
        return self._output.decode(errors="replace")

    def expect(self, text):
        """Wait for `text` to appear after the text that was last expected."""
        wait_until(lambda: text in self.output[self._read_up_to :], f"{text!r} on the terminal")
        self._read_up_to = self.output.index(text, self._read_up_to) + len(text)

    def answer(self, question, text):
        """Wait for a question, then type `text` and Enter."""
        self.expect(question)
        os.write(self._master, f"{text}\n".encode())

    def wait(self):
        """Wait for the command to end, and return its exit code."""
        code = self.process.wait(30)
        self._reader.join()
        return code

    def _read(self):
        with suppress(OSError):
            while data := os.read(self._master, 65536):
                self._output += data

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.wait()
        os.close(self._master)
