# The part of a config file below `mqtt`, as the first release read it.
name: Hall panel
gamma: 2.2
on_start: restore
self_test_interval: 3600
chips:
  panel:
    model: IS31FL3733
    bus: sim
    address: 0x50
    intb: GPIO17
    sdb: GPIO27
    iicrst: GPIO22
    set_resistor: 20k
    current: 30 mA
    pull_up: 8k
    pull_down: off
    sync: master
    test_mode_guard: true
    correction: {red: 1, green: 0.95, blue: 1}
    leds:
      door: SW1/CS1
      mail: {name: Letter box, output: SW1/CS2, position: [3, 0]}
      status: {red: SW5/CS1, green: SW4/CS1, blue: SW6/CS1}
  eyes:
    board: cyberathena
    bus: sim
    current: 10
    breathing_mark: OUT1
    leds:
      left: {green: OUT1, red: OUT2, blue: OUT3}
  bar:
    model: 3235A
    bus: sim
    pwm_frequency: 22 kHz
    output_current: {OUT1: 11.5}
    current_limit: 200
    engine: software
    grid: {columns: 1, rows: 2, output: OUT1, next_row: OUT+2}
    leds:
      first: OUT1
zones:
  front: {name: Front, area: Porch, leds: [door, status]}
presets:
  slow: {rise: 3.36, hold: 0.42, fall: 3.36, rest: 1.68}
