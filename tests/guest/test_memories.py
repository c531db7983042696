"""EEPROMs at a matrix chip's addresses must come to no harm."""

import json
import time

import pytest

from tests.guest.system import cli

# As a DDR3 module's SPD: timings, a part number, and 00h in the rest.
TIMINGS = bytes.fromhex("92110b03 04190202 03110108 0a00fe00 6978693c 69111881 20083c3c 00f08305")
SPD = TIMINGS.ljust(128, b"\0") + b"EXAMPLE-4GB-1600  ".ljust(128, b"\0")
MEMORIES = {0x50: SPD, 0x51: bytes(256)}
EVERY_EEPROM = range(0x50, 0x58)


@pytest.fixture
def memories(piix4):
    """Fill the EEPROMs, and return a function that counts the changed bytes of each changed one."""
    contents = {address: MEMORIES.get(address, bytes(256)) for address in EVERY_EEPROM}
    for address, data in contents.items():
        piix4.write(address, 0, data)

    def changes():
        found = {
            address: sum(old != new for old, new in zip(data, piix4.read(address), strict=True))
            for address, data in contents.items()
        }
        return {hex(address): count for address, count in found.items() if count}

    assert changes() == {}
    return changes


@pytest.mark.parametrize("address", MEMORIES, ids=["spd", "all_zero"])
def test_run_leaves_a_memory_as_it_was(service, client, piix4, memories, address):
    service.start(panel={"model": "3733", "bus": piix4.number, "address": address})
    client.wait("chip/panel/health", lambda health: health["error"] or health["tested"], 60)
    client.request("set", lights={"panel": "ON"})
    time.sleep(3)  # several of its retries
    status = client.get("chip/panel/status")
    service.control("stop")
    assert memories() == {}
    assert status == "offline"


def test_scan_offers_no_memory(piix4, memories):
    (report,) = json.loads(cli("scan", "--json", "--bus", piix4.number).stdout)
    assert report["error"] is None
    assert [hex(each["address"]) for each in report["found"] if each["models"]] == []
    assert memories() == {}


def test_init_offers_no_memory(piix4, memories, tmp_path):
    file = tmp_path / "new.yaml"
    result = cli("init", "--offline", "-c", file, input="\n" * 12)
    assert f"/dev/i2c-{piix4.number}" in result.stdout
    assert not file.exists() or "address: 0x5" not in file.read_text()
    assert memories() == {}
