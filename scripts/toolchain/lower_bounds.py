"""A check that the bridge's dependencies are installed at their lowest allowed versions.

The `lowest` session runs it in its own environment. uv silently installs a later version where a
lower bound names no release, or where another package needs more.
"""

import sys
from importlib import metadata

from packaging.requirements import Requirement
from packaging.version import Version


def find_mismatches() -> list[str]:
    """Return a message for each direct dependency that is not installed at its lower bound."""
    messages = []
    for requirement in map(Requirement, metadata.requires("is31fl-bridge")):
        installed = Version(metadata.version(requirement.name))
        bounds = [Version(each.version) for each in requirement.specifier if each.operator == ">="]
        if installed not in bounds:
            messages.append(
                f"{requirement.name} {installed} is installed, which is not the lower bound of "
                f"`{requirement}`. Set `>=` to the lowest version that can be installed."
            )
    return messages


if __name__ == "__main__":
    sys.exit("\n".join(find_mismatches()) or None)
