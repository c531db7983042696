"""The install, the unit and its journal."""

import os
import shutil
import signal
from pathlib import Path

from tests.guest.devices import BAR
from tests.guest.manual import CLONE
from tests.guest.system import CONFIG, ERROR, INFO, STATE, WARNING, cli, eventually

BAD_CHIPS = "id: hall\nchips:\n  a: {model: 1111, bus: 1}\n  b: {model: 2222, bus: 1}\n"


def test_the_manuals_steps_need_no_compiler_and_leave_no_files_of_root(installed):
    assert installed == ["active", "enabled"]
    assert shutil.which("cc") is None
    assert [path for path in CLONE.rglob("*") if path.owner() != "owner"] == []


def test_it_runs_as_its_user_and_keeps_its_state(service, client, chips, stub):
    service.start(**chips)
    assert Path(f"/proc/{service.show('MainPID')}").owner() == "is31fl"
    assert cli("set", "bar_out1", "77").returncode == 0
    status = cli("status")
    assert status.returncode == 0, status.stdout
    service.control("stop")
    assert (service.show("Result"), STATE.owner()) == ("success", "is31fl")
    assert service.journal("-pwarning") == []

    stub.write(BAR, 0x05, b"\0")
    service.control("start")
    eventually(lambda: stub.read(BAR, 0x05, 1)[0] == 77, "the saved light")


def test_a_reload_logs_one_line_and_a_bad_file_fails_it(service, client, chips):
    service.start(bar=chips["bar"])
    process = service.show("MainPID")
    assert service.priorities("online at") == {INFO}
    before = service.journal()
    service.configure(bar=chips["bar"], eyes=chips["eyes"])
    service.control("reload")
    client.wait("chip/eyes/status", "online")
    assert service.priorities("reloaded") == {INFO}
    assert len(service.journal()) == len(before) + 1

    CONFIG.write_text(BAD_CHIPS)
    assert service.control("reload", check=False) != 0
    assert service.priorities("1111") == service.priorities("2222") == {ERROR}
    assert service.show("MainPID") == process


def test_the_reload_command(service, client, chips):
    service.start(bar=chips["bar"])
    service.configure(bar=chips["bar"], eyes=chips["eyes"])
    assert cli("reload").returncode == 0
    client.wait("chip/eyes/status", "online")
    CONFIG.write_text(CONFIG.read_text().replace("3196A", "1111"))
    refused = cli("reload")
    assert (refused.returncode, "1111" in refused.stdout + refused.stderr) == (2, True)


def test_each_line_has_its_priority(service, client, chips):
    service.start(bar=chips["bar"])
    client.send("light/bar/set", "nonsense")
    assert service.priorities("online at") == {INFO}
    assert service.priorities("refused") == {WARNING}
    CONFIG.write_text(BAD_CHIPS)
    os.kill(int(service.show("MainPID")), signal.SIGHUP)
    assert service.priorities("1111") == service.priorities("2222") == {ERROR}


def test_a_start_that_fails_says_why_as_an_error(service):
    CONFIG.write_text(BAD_CHIPS)
    assert service.control("start", check=False) != 0
    assert service.priorities("1111") == service.priorities("2222") == {ERROR}
