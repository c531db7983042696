id: demo
name: Demo
chips:
  panel:
    model: IS31FL3733
    bus: sim
    address: 0x50
    board: rgb_reference
  keys:
    model: IS31FL3723
    bus: sim
    address: 0x51
    grid: {columns: 16, rows: 4, red: SW1/CS1, green: SW2/CS1, blue: SW3/CS1}
  sign:
    model: IS31FL3736A
    bus: sim
    address: 0x52
    leds:
      door: {red: SW1/CS1, green: SW2/CS1, blue: SW3/CS1}
      mail: {red: SW1/CS2, green: SW2/CS2, blue: SW3/CS2}
      status: {red: SW1/CS3, green: SW2/CS3, blue: SW3/CS3}
    grid: {columns: 8, rows: 2, red: SW1/CS1, green: SW2/CS1, blue: SW3/CS1}
  bar:
    model: IS31FL3235A
    bus: sim
    address: 0x3C
  eyes:
    model: IS31FL3196A
    bus: sim
    address: 0x64
    board: cyberathena
  wall:
    board: adafruit_rgb_matrix_13x9
    bus: sim
zones:
  front: [door, mail, status]
