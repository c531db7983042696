import textwrap

import pytest

from is31fl_bridge._config import load_config
from is31fl_bridge._util.errors import ConfigError


@pytest.fixture
def load(tmp_path):
    def read(content):
        path = tmp_path / "is31fl.yaml"
        path.write_bytes(
            content if isinstance(content, bytes) else textwrap.dedent(content).encode()
        )
        return load_config(path)

    return read


@pytest.fixture
def problems(load, tmp_path):
    """Return a function that loads an invalid config and lists its problems as `LINE: message`."""

    def read(content):
        with pytest.raises(ConfigError) as caught:
            load(content)
        return [each.removeprefix(f"{tmp_path}/is31fl.yaml:") for each in caught.value.problems]

    return read
