# The wiring is from Pimoroni's speaker-phat library (MIT).
name: Pimoroni Speaker pHAT
model: SN3218
address: 0x54
ceiling: 0.976  # The library's full brightness is PWM 249.
rows:
  - OUT1 OUT2 OUT3 OUT5 OUT7 OUT9 OUT11 OUT13 OUT15 OUT17
zones:
  bar_graph: r1_c1..r1_c10
