"""The image, from a folder that has lost its file modes, as one copied over Samba has."""

import json
import os
import shutil
import subprocess
from pathlib import Path

BRIDGE = Path(__file__).parents[3] / "bridge"


def test_the_entry_point_needs_no_run_bit_in_the_clone(tmp_path):
    for line in (BRIDGE / "Dockerfile").read_text().splitlines():
        match line.split():
            case ["COPY", source, target] if target.startswith("/"):
                (tmp_path / target[1:]).parent.mkdir(parents=True, exist_ok=True)
                shutil.copyfile(BRIDGE / source, tmp_path / target[1:])
            case ["RUN", "chmod", mode, target]:
                subprocess.run(["chmod", mode, tmp_path / target[1:]], check=True)
            case ["ENTRYPOINT", command]:
                program = tmp_path / json.loads(command)[0][1:]
    assert os.access(program, os.X_OK)
