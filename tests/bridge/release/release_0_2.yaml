gamma: 1
chips:
  wall: {board: adafruit_rgb_matrix_13x9, bus: "sim:instant", rotate: 180, origin: [0, 0], scan_lines: 9}
  strip:
    board: pimoroni_led_shim
    bus: "sim:instant"
    flip: horizontal
    origin: [0, 20]
    deghost: true
    leds:
      strip_r1_c1: {name: Front door}
  glow: {board: pimoroni_piglow, bus: "sim:instant", eeprom_guard: false}
zones:
  windows: [strip_r1_c2..strip_r1_c7]
