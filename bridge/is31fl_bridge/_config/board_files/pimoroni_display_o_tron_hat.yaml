# The wiring is from Pimoroni's displayotron library (MIT).
name: Pimoroni Display-O-Tron HAT, its backlight
model: SN3218
address: 0x54
correction: {red: 0.694, green: 0.608, blue: 0.976}  # The library's white is PWM 177, 155, 249.
colors: [red, green, blue]
rows:
  - OUT3,OUT2,OUT1 OUT6,OUT5,OUT4 OUT9,OUT8,OUT7 OUT12,OUT11,OUT10 OUT15,OUT14,OUT13
    OUT18,OUT17,OUT16
