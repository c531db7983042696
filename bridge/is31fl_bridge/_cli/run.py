"""The `is31fl-bridge run` command."""

from .._service.process import serve
from . import DEFAULT_CONFIG
from .options import ConfigOption


def command(config: ConfigOption = DEFAULT_CONFIG) -> None:
    """Run the bridge. SIGHUP reloads the config file."""
    serve(config)
