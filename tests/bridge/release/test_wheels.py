"""What an install would choose today needs no compiler on any Raspberry Pi."""

import subprocess
import tomllib
from pathlib import Path
from urllib.parse import unquote

import pytest
from packaging.markers import Marker
from packaging.tags import compatible_tags, cpython_tags
from packaging.utils import parse_wheel_filename
from uv import find_uv_bin

REQUIREMENTS = Path(__file__).parents[3] / "bridge/requirements.txt"
GLIBC = 36  # Raspberry Pi OS 12 has 2.36
# What markers see, which is the kernel's machine, and what wheels must be built for.
SYSTEMS = {
    "armv6": ("armv6l", "armv6l"),
    "armv7": ("armv7l", "armv7l"),
    "armv7_on_a_64_bit_kernel": ("aarch64", "armv7l"),
    "aarch64": ("aarch64", "aarch64"),
}


@pytest.fixture(scope="module")
def packages():
    """For every platform at once, each with its marker and all of its wheels."""
    options = ("--quiet", "--universal", "--python-version=3.11", "--format=pylock.toml")
    lock = subprocess.check_output([find_uv_bin(), "pip", "compile", *options, REQUIREMENTS])
    return tomllib.loads(lock.decode())["packages"]


def tags_of(package):
    for wheel in package.get("wheels", ()):
        name = wheel.get("name") or unquote(wheel.get("url") or wheel["path"]).rpartition("/")[2]
        yield from parse_wheel_filename(name)[3]


@pytest.mark.parametrize("minor", [11, 13])
@pytest.mark.parametrize(("kernel", "userland"), SYSTEMS.values(), ids=SYSTEMS)
def test_every_dependency_has_a_wheel(packages, kernel, userland, minor):
    variables = {
        "platform_machine": kernel,
        "python_version": f"3.{minor}",
        "python_full_version": f"3.{minor}.2",
    }
    kinds = ("linux", "manylinux2014", *(f"manylinux_2_{each}" for each in range(17, GLIBC + 1)))
    platforms = [f"{kind}_{userland}" for kind in kinds]
    usable = {
        *cpython_tags((3, minor), [f"cp3{minor}"], platforms),
        *compatible_tags((3, minor), f"cp3{minor}", platforms),
    }
    needed = [p for p in packages if "marker" not in p or Marker(p["marker"]).evaluate(variables)]
    assert "smbus2" in [each["name"] for each in needed]
    assert [each["name"] for each in needed if usable.isdisjoint(tags_of(each))] == []
