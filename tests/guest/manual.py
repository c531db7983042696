"""The commands of docs/deployment.md, so that the guest is set up just as a user's host is."""

import re
from pathlib import Path
from typing import NamedTuple

CLONE = Path(__file__).parents[2]


class Steps(NamedTuple):
    """The three shell scripts of the manual's systemd section."""

    install: str
    permit: str
    start: str


def systemd_steps():
    page = (CLONE / "docs/deployment.md").read_text()
    section = page.partition("\n## systemd\n")[2].partition("\n## ")[0]
    return Steps(*re.findall(r"```sh\n(.*?)```", section, re.DOTALL))
