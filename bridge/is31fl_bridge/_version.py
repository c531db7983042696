"""The version, apart from the public API so that any layer can read it."""

__version__ = "0.2.0"
