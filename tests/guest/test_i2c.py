"""The unit on the kernel's i2c-dev."""

import subprocess
import time

from tests.guest.devices import BAR, EYES, MATRIX, PAGE_SELECT, PIIX4_DRIVER, PIIX4_SLOT, Adapter
from tests.guest.system import ERROR, cli, eventually


def test_the_registers_are_right(service, client, chips, stub):
    service.start(**chips)
    for chip in chips:
        client.wait(f"chip/{chip}/status", "online")
    client.wait("chip/panel/health", lambda health: health["tested"])
    client.request("set", lights={"door": 10, "mail": 20, "eyes_out6": 30, "bar_out28": 40})
    service.control("stop")  # The test selects pages itself from here on.

    def page(number, count):
        stub.write(MATRIX, PAGE_SELECT, [number])
        return stub.read(MATRIX, 0, count)

    assert page(0, 24) == b"\x01" + bytes(22) + b"\x80"
    assert page(1, 192) == bytes([10, *[0] * 190, 20])
    assert page(3, 2) == b"\x01\xff"  # running, at the full global current
    assert stub.read(EYES, 0x00, 2) == b"\x01\x77"
    assert stub.read(EYES, 0x07, 6) == bytes([*[0] * 5, 30])
    assert stub.read(BAR, 0x00, 1) == b"\x01"
    assert stub.read(BAR, 0x05, 28) == bytes([*[0] * 27, 40])
    assert stub.read(BAR, 0x2A, 28) == b"\x01" * 28


def test_an_absent_address_does_not_affect_the_other_chips(service, client, chips, stub):
    service.start(**chips, absent=chips["bar"] | {"address": BAR + 1})
    assert "no answer at 0x3D" in client.wait("chip/absent/health", lambda h: h["error"])["error"]
    time.sleep(4)  # several of its retries
    for chip in chips:
        assert client.get(f"chip/{chip}/status") == "online"
        assert client.get(f"chip/{chip}/health")["bus_errors"] == 0
    assert service.priorities("chip absent is offline") == {ERROR}
    assert cli("status").returncode == 1


def test_a_missing_bus_lists_the_buses_that_exist(service, client, chips, stub, piix4):
    service.start(bar=chips["bar"] | {"bus": 9})
    error = client.wait("chip/bar/health", lambda health: health["error"])["error"]
    assert f"the buses here are {piix4.number}, {stub.number}:" in error


def test_an_adapter_can_be_unbound_and_bound_again(service, client, chips, piix4):
    # An EEPROM stands in for the chip, as nothing else answers on this adapter.
    service.start(panel=chips["panel"] | {"bus": piix4.number, "address": 0x57}, bar=chips["bar"])
    client.wait("chip/panel/status", "online")
    client.request("set", lights={"mail": 99})
    node = f"/dev/i2c-{piix4.number}"
    assert node in service.open_files()

    # The write waits, and cannot be killed, for as long as anyone has the node open.
    unbind = subprocess.Popen(["sh", "-c", f"echo {PIIX4_SLOT} >{PIIX4_DRIVER}/unbind"])
    try:
        assert unbind.wait(15) == 0
        client.wait("chip/panel/status", "offline")
        assert not [file for file in service.open_files() if file.startswith(node)]
        client.request("set", lights={"mail": 55})
    except BaseException:
        service.control("stop")
        raise
    finally:
        unbind.wait()
        (PIIX4_DRIVER / "bind").write_text(PIIX4_SLOT)

    client.wait("chip/panel/status", "online")
    eventually(lambda: Adapter("PIIX4").read(0x57, 0xBF, 1)[0] == 55, "the newest light")
    assert client.get("chip/bar/health")["bus_errors"] == 0
