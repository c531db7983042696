"""The `is31fl-bridge reload` command."""

from .._util.errors import ConfigError, ErrorCode, InputError
from .output import echo
from .target import BridgeOption, BrokerOption, OptionalConfigOption, connect_to_bridge


def command(
    *, config: OptionalConfigOption = None, broker: BrokerOption = None, bridge: BridgeOption = None
) -> None:
    """Make a running bridge reload its config file. An invalid file changes nothing."""
    with connect_to_bridge(config, broker, bridge) as remote:
        try:
            remote.request("reload")
        except InputError as error:
            if error.code != ErrorCode.INVALID_CONFIG:
                raise
            raise ConfigError(str(error).splitlines()) from None
    echo(f"the bridge {remote.id} has reloaded its config file")
