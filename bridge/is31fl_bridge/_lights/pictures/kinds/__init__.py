"""The kinds of picture. Each is one module, named after its alert key, with one class."""

from importlib import import_module

from ..base import Picture

KINDS: dict[str, type[Picture]] = {
    key: getattr(import_module(f".{key}", __name__), key.title().replace("_", ""))
    for key in ("bar", "text", "icon", "pixels")
}
