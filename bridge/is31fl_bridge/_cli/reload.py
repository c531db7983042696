"""`is31fl-bridge reload`."""

from .._util.errors import ConfigError, ErrorCode, InputError
from .output import say
from .target import Bridge, Broker, OptionalConfig, reach


def command(*, config: OptionalConfig = None, broker: Broker = None, bridge: Bridge = None) -> None:
    """Have the running bridge read its config file again. A bad file changes nothing."""
    with reach(config, broker, bridge) as remote:
        try:
            remote.request("reload")
        except InputError as error:
            if error.code != ErrorCode.INVALID_CONFIG:
                raise
            raise ConfigError(str(error).splitlines()) from None
    say(f"the bridge {remote.id} has read its config file")
