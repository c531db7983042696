"""Choose the tests for a change, so that they take about a minute."""

import subprocess
from collections.abc import Iterable
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_BRIDGE = "bridge/is31fl_bridge/"
_COMPONENT = "custom_components/"

# Folders and files of tests/bridge, by the package that they test most directly.
_BY_PACKAGE = {
    "_bus": ["bus"],
    "_chips": ["chips", "library"],
    "_cli": ["cli"],
    "_client": ["cli/test_clients.py"],
    "_config": ["config"],
    "_demo": ["cli/test_demo.py"],
    "_hardware": ["hardware"],
    "_library.py": ["library"],
    "_lights": ["lights"],
    "_mqtt": ["mqtt", "live/test_broker.py", "live/test_connection_phases.py"],
    "_parsing": ["lights", "mqtt"],
    "_service": ["service", "live/test_process.py"],
    "_setup": ["cli/test_init.py", "cli/test_map.py", "cli/test_scan.py", "cli/test_verify.py"],
    "_sim": ["sim", "chips"],
    "_store": ["service"],
}
_ANY_OTHER_PACKAGE = ["lights", "config", "mqtt"]
_ALWAYS = ["test_structure.py", "release/test_surface.py"]
_COMPONENT_ALWAYS = ["test_metadata.py", "test_released.py"]
# The modules and folders that each file of tests/component covers, beside the one of its own name.
_BY_TOPIC = {
    "actions": "services breath brightness",
    "card": "websocket frontend",
    "indicator": "indicator light",
    "indicator_flow": "flows",
    "pictures": "picture display display_fields named_leds",
    "recovery": "controller",
    "repairs": "issues logbook sensor diagnostics",
}


def changed_files(base: str | None) -> list[str]:
    """List the files that differ from a commit: by default the upstream branch, or else HEAD."""
    base = base or next(iter(_git("merge-base", "HEAD", "@{upstream}", check=False)), "HEAD")
    return [*_git("diff", "--name-only", base), *_git("ls-files", "--others", "--exclude-standard")]


def bridge_tests(files: Iterable[str]) -> list[str]:
    """Return the paths of the bridge's tests that cover some files."""
    chosen = list(_ALWAYS)
    for file in files:
        if file.startswith(_BRIDGE):
            chosen += _BY_PACKAGE.get(file.split("/")[2], _ANY_OTHER_PACKAGE)
        elif file.startswith("tests/bridge/") and Path(file).match("test_*.py"):
            chosen.append(file.removeprefix("tests/bridge/"))
        elif file.endswith(".md"):
            chosen += ["release/test_docs.py", "release/test_picture_recipes.py"]
    return _existing("tests/bridge", chosen)


def component_tests(files: Iterable[str]) -> list[str]:
    """Return the paths of the component's tests that cover some files."""
    chosen = []
    for file in map(Path, files):
        if file.is_relative_to(_COMPONENT):
            chosen += [*_COMPONENT_ALWAYS, f"test_{_topic_of(file)}.py"]
        elif file.match("tests/component/test_*.py"):
            chosen.append(file.name)
        elif file.is_relative_to("blueprints"):
            chosen.append("test_blueprints.py")
    return _existing("tests/component", chosen)


def _topic_of(file: Path) -> str:
    """Return the topic of the tests for a file of the component, by its module or its folder."""
    for name in (file.stem, *file.parts[2:-1]):
        if (_ROOT / f"tests/component/test_{name}.py").exists():
            return name
        for topic, names in _BY_TOPIC.items():
            if name in names.split():
                return topic
    return "lifecycle"


def _existing(folder: str, names: list[str]) -> list[str]:
    """Return the paths that exist, without the files whose whole folder is named too."""
    kept = {name for name in names if not any(name.startswith(f"{other}/") for other in names)}
    return [f"{folder}/{name}" for name in sorted(kept) if (_ROOT / folder / name).exists()]


def _git(*arguments: str, check: bool = True) -> list[str]:
    errors = None if check else subprocess.DEVNULL
    command = ["git", *arguments]
    done = subprocess.run(
        command, cwd=_ROOT, check=check, stdout=subprocess.PIPE, stderr=errors, text=True
    )
    return done.stdout.splitlines()
