"""The other tests rely on the simulator, so it must reject what the datasheets forbid."""

import re
from contextlib import nullcontext
from pathlib import Path

import pytest

from is31fl_bridge import BusError, DatasheetViolation, InputError, ManualClock, SimulatedBus
from is31fl_bridge._sim.dialects import DIALECTS

ADDRESSES = {"IS31FL3196A": 0x64, "IS31FL3235A": 0x3C, "IS31FL3235": 0x3C, "IS31FL3731": 0x74}


class Bench:
    """One simulated chip on its own bus."""

    def __init__(self, model, hertz=0):
        self.address = ADDRESSES.get(model, 0x50)
        self.clock = ManualClock()
        self.bus = SimulatedBus(hertz, self.clock)
        self.chip = self.bus.add(model, self.address)

    def do(self, script):
        """Run a script, and return the last byte read.

        `p3` selects a page, `01=FF,02` writes from a register on, and `18?` reads one.
        """
        answer = None
        for step in script.split():
            if step.startswith("p"):
                self.do(f"FE=C5 FD=0{step[1]}")
            elif step.endswith("?"):
                answer = self.bus.read(self.address, int(step[:2], 16), 1)[0]
            else:
                self.bus.write(
                    self.address, int(step[:2], 16), bytes.fromhex(step[3:].replace(",", ""))
                )
        return answer


LIT = "p0 00=01 p1 00=FF p3 01=FF 00=01"


@pytest.mark.parametrize(
    ("model", "script"),
    [
        ("IS31FL3733", "FD=01"),
        ("IS31FL3733", "FE=C5 FD=04"),
        ("IS31FL3733", "p0 18=00"),
        ("IS31FL3733", "p1 BF=00,00"),
        ("IS31FL3733", "p2 00=04"),
        ("IS31FL3733", "p3 00=10"),
        ("IS31FL3733", "p3 02=12"),
        ("IS31FL3733", "p3 03=16"),
        ("IS31FL3733", "p3 04=80"),
        ("IS31FL3733", "p3 0E=01"),
        ("IS31FL3733", "p3 0E=00"),
        ("IS31FL3733", "p3 00=03 0E=00 0E=00"),
        ("IS31FL3733", "p3 00=03 0E=00 02=20 00=03 0E=00"),
        ("IS31FL3733", "p3 00=03 00=01 0E=00"),
        ("IS31FL3736A", "p3 00=01 00=03 02=20 0E=00"),
        ("IS31FL3733", "p3 0F=08"),
        ("IS31FL3733", "p3 11=00"),
        ("IS31FL3733", "F1=00"),
        ("IS31FL3733", "p3 01=FF 00=05"),
        ("IS31FL3733", "p3 01=01 00=05 p0 18?"),
        ("IS31FL3733", "p3 E0=01 E2=01"),
        ("IS31FL3733", "p3 E1=00"),
        ("IS31FL3723", "p3 E0=01"),
        ("IS31FL3723", "p3 00=28"),
        ("IS31FL3723", "p2 00=01 p3 00=13 0E=00"),
        ("IS31FL3736A", "p1 01=01"),
        ("IS31FL3736A", "p0 00=02"),
        ("IS31FL3736", "p3 00=10"),
        ("IS31FL3731", "FD=0B 07=00"),
        ("IS31FL3731", "FD=0B 0C=00,00"),
        ("IS31FL3196A", "00?"),
        ("IS31FL3196A", "07=01,02"),
        ("IS31FL3196A", "02=00"),
        ("IS31FL3196A", "01=FF"),
        ("IS31FL3196A", "10=01"),
        ("IS31FL3196A", "06=16"),
        ("IS31FL3196A", "04=80 06=10"),
        ("IS31FL3235A", "05?"),
        ("IS31FL3235A", "20=00,00"),
        ("IS31FL3235A", "2A=08"),
        ("IS31FL3235", "4B=00"),
    ],
)
def test_what_a_datasheet_forbids_fails(model, script):
    with pytest.raises(DatasheetViolation):
        Bench(model).do(script)


def test_a_3731_shows_its_random_memory_and_takes_a_burst_across_07h():
    bench = Bench("IS31FL3731")
    bench.do("FD=0B 06=00,FF,00,00,01")
    assert len(bench.chip.light()) > 10
    assert bench.do("07?") == 0


@pytest.mark.parametrize(
    ("pwm", "options", "refused"), [(144, 0, False), (143, 0, True), (144, 8, True)]
)
def test_for_the_bridge_it_refuses_random_memory_that_is_in_use(pwm, options, refused):
    bench = Bench("IS31FL3731")
    bench.chip.refuses_random_frames = True
    bench.do(f"00={'FF' * 18} 24={'00' * pwm} FD=0B 05=0{options}")
    with pytest.raises(DatasheetViolation) if refused else nullcontext():
        bench.do("0A=01")


def test_the_lock_opens_for_one_select():
    bench = Bench("IS31FL3733")
    assert bench.do("FE=C5 FE?") == 0xC5
    assert bench.do("FD=01 FE?") == 0


def test_reading_11h_resets():
    bench = Bench("IS31FL3733")
    bench.do(LIT)
    assert bench.chip.light() == {"SW1/CS1": 1}
    bench.do("11?")
    assert not any(map(any, bench.chip.registers().values()))


def test_a_breath_ignores_pwm_and_raises_its_flag():
    bench = Bench("IS31FL3733")
    bench.do(f"{LIT} F0=04 p1 00=00 p2 00=02 p3 06=02,00,00,01 00=01 00=03 0E=00")
    bench.clock.sleep(0.3)
    assert bench.chip.light() == {"SW1/CS1": 1}
    assert bench.chip.intb.is_high()
    bench.clock.sleep(0.4)
    assert bench.chip.light() == {}
    assert not bench.chip.intb.is_high()
    assert bench.do("F1?") == 0b01000
    assert bench.chip.intb.is_high()


@pytest.mark.parametrize(
    ("model", "script", "latch"),
    [("IS31FL3235A", "00=01 05=FF 2A=01", "25=00"), ("IS31FL3196A", "00=01 07=FF", "10=00")],
)
def test_nothing_shows_before_the_update(model, script, latch):
    bench = Bench(model)
    bench.do(script)
    assert bench.chip.light() == {}
    bench.do(latch)
    assert bench.chip.light() == {"OUT1": 1}


def test_wire_time_and_silence():
    bench = Bench("IS31FL3733", hertz=100_000)
    bench.do("FE=C5")
    assert bench.clock.monotonic() == pytest.approx(29 / 100_000)
    bench.chip.answering = False
    with pytest.raises(BusError, match="no answer at 0x50"):
        bench.do("FE?")


def test_a_chip_refuses_a_clock_that_is_too_fast():
    with pytest.raises(InputError, match="400 kHz"):
        Bench("IS31FL3235A", hertz=1_000_000)


def test_the_manual_has_every_dialect():
    page = (Path(__file__).parents[3] / "docs/health.md").read_text()
    table = page.partition("## What is assumed")[2].partition("\n## ")[0]
    last_cells = " ".join(row.split("|")[-2] for row in table.splitlines() if row.startswith("|"))
    assert sorted(re.findall(r"`(\w+)`", last_cells)) == sorted(DIALECTS)


def test_a_running_chip_can_be_given_a_dialect(rig):
    rig.request("simulate", chip="panel", dialect="lock_reads_closed")
    rig.run(2)
    assert rig.problems() == ["power_loss_unnoticed"]
    message = rig.try_request("simulate", chip="panel", dialect="slow_clok")["error"]["message"]
    assert "did you mean slow_clock" in message
