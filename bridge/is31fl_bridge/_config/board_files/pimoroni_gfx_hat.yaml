# The wiring is from Pimoroni's gfx-hat library (MIT).
name: Pimoroni GFX HAT, its backlight
model: SN3218
address: 0x54
ceiling: 0.976  # The library's full brightness is PWM 249.
colors: [red, green, blue]
rows:
  - OUT9,OUT8,OUT7 OUT6,OUT5,OUT4 OUT3,OUT2,OUT1 OUT18,OUT17,OUT16 OUT15,OUT14,OUT13
    OUT12,OUT11,OUT10
