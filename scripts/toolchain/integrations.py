"""The packages that Home Assistant would install at run time, so that it need not."""

import json
from collections.abc import Iterable
from pathlib import Path


def requirements_of(environment: Path, integrations: Iterable[str]) -> list[str]:
    """Arguments for pip: what some integrations and their dependencies require."""
    package = next(environment.glob("lib/python*/site-packages/homeassistant"))
    requirements: set[str] = set()
    seen: set[str] = set()
    waiting = set(integrations)
    while waiting:
        seen.add(domain := waiting.pop())
        manifest = json.loads((package / "components" / domain / "manifest.json").read_text())
        requirements.update(manifest.get("requirements", ()))
        waiting |= set(manifest.get("dependencies", ())) - seen
    return ["--constraint", str(package / "package_constraints.txt"), *sorted(requirements)]
