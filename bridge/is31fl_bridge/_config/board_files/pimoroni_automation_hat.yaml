# The wiring is from Pimoroni's automation-hat library (MIT).
name: Pimoroni Automation HAT
model: SN3218
address: 0x54
ceiling: 0.059  # The library's full brightness is PWM 15.
leds:
  r1_c1: {name: ADC 1, output: OUT1, position: [0, 0]}
  r1_c2: {name: ADC 2, output: OUT2, position: [1, 0]}
  r1_c3: {name: ADC 3, output: OUT3, position: [2, 0]}
  r1_c4: {name: Output 1, output: OUT4, position: [3, 0]}
  r1_c5: {name: Output 2, output: OUT5, position: [4, 0]}
  r1_c6: {name: Output 3, output: OUT6, position: [5, 0]}
  r1_c7: {name: Relay 1 NO, output: OUT7, position: [6, 0]}
  r1_c8: {name: Relay 1 NC, output: OUT8, position: [7, 0]}
  r1_c9: {name: Relay 2 NO, output: OUT9, position: [8, 0]}
  r1_c10: {name: Relay 2 NC, output: OUT10, position: [9, 0]}
  r1_c11: {name: Relay 3 NO, output: OUT11, position: [10, 0]}
  r1_c12: {name: Relay 3 NC, output: OUT12, position: [11, 0]}
  r1_c13: {name: Input 3, output: OUT13, position: [12, 0]}
  r1_c14: {name: Input 2, output: OUT14, position: [13, 0]}
  r1_c15: {name: Input 1, output: OUT15, position: [14, 0]}
  r1_c16: {name: Warn, output: OUT16, position: [15, 0]}
  r1_c17: {name: Comms, output: OUT17, position: [16, 0]}
  r1_c18: {name: Power, output: OUT18, position: [17, 0]}
zones:
  adc: {name: ADC, leds: r1_c1..r1_c3}
  outputs: r1_c4..r1_c6
  relays: r1_c7..r1_c12
  inputs: [r1_c15, r1_c14, r1_c13]
  status: r1_c16..r1_c18
