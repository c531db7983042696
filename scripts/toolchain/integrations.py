"""The packages that Home Assistant would otherwise install at run time."""

import json
from collections.abc import Iterable
from pathlib import Path


def list_requirements(environment: Path, integrations: Iterable[str]) -> list[str]:
    """Return pip's arguments to install what integrations and their dependencies require."""
    package = next(environment.glob("lib/python*/site-packages/homeassistant"))
    requirements: set[str] = set()
    seen: set[str] = set()
    pending = set(integrations)
    while pending:
        domain = pending.pop()
        seen.add(domain)
        manifest = json.loads((package / "components" / domain / "manifest.json").read_text())
        requirements.update(manifest.get("requirements", ()))
        pending |= set(manifest.get("dependencies", ())) - seen
    return ["--constraint", str(package / "package_constraints.txt"), *sorted(requirements)]
