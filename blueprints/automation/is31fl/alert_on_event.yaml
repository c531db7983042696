blueprint:
  name: LED alert on an event
  description: >-
    Shows an alert on some LEDs for a while when something happens, such as a doorbell press.
    Afterwards they show their own state again. Needs the IS31FL LED bridge integration.
  domain: automation
  homeassistant:
    min_version: 2025.4.0
  input:
    source:
      name: Event
      description: An event entity, a button, or a binary sensor that turns on.
      selector:
        entity:
          filter:
            domain: [event, button, input_button, binary_sensor]
    lights:
      name: LEDs and zones
      selector:
        target:
          entity:
            integration: mqtt
            domain: light
    color:
      name: Colour
      default: [0, 0, 255]
      selector:
        color_rgb:
    preset:
      name: Preset
      default: pulse
      selector:
        select:
          custom_value: true
          options: [breathe, pulse, beacon, sleep, blink, color_cycle, "off"]
    duration:
      name: Duration
      default: 30
      selector:
        number: { min: 1, max: 86400, unit_of_measurement: s, mode: box }
    priority:
      name: Priority
      description: Where alerts overlap, the higher one shows.
      default: 50
      selector:
        number: { min: 0, max: 100 }

mode: queued

triggers:
  # An entity that comes back from unavailable only repeats its last event.
  - trigger: state
    entity_id: !input source
    not_from: unavailable
    not_to: [unavailable, unknown, "off"]

conditions:
  - "{{ trigger.from_state is not none and trigger.to_state is not none }}"

actions:
  - action: is31fl.alert
    target: !input lights
    data:
      name: "event_{{ this.entity_id.split('.')[1][-58:] }}"
      rgb_color: !input color
      preset: !input preset
      duration: !input duration
      priority: !input priority
