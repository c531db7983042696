"""`is31fl-bridge run`."""

from .._service.process import serve
from . import DEFAULT_CONFIG
from .options import ConfigFile


def command(config: ConfigFile = DEFAULT_CONFIG) -> None:
    """Run the bridge. SIGHUP reloads the config file."""
    serve(config)
