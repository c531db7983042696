blueprint:
  name: LED alert while a state lasts
  description: >-
    Shows an alert on some LEDs for as long as an entity is in a state, such as a leak sensor
    that is wet or a washer that is done. Needs the IS31FL LED bridge integration.
  domain: automation
  homeassistant:
    min_version: 2025.4.0
  input:
    source:
      name: Entity
      selector:
        entity:
    state:
      name: State
      description: As the developer tools show it. A binary sensor is `on` when it is wet or open.
      default: "on"
      selector:
        text:
    lights:
      name: LEDs and zones
      selector:
        target:
          entity:
            integration: mqtt
            domain: light
    color:
      name: Colour
      default: [255, 0, 0]
      selector:
        color_rgb:
    preset:
      name: Preset
      default: breathe
      selector:
        select:
          custom_value: true
          options: [breathe, pulse, beacon, sleep, blink, color_cycle, "off"]
    priority:
      name: Priority
      description: Where alerts overlap, the higher one shows.
      default: 70
      selector:
        number: { min: 0, max: 100 }

mode: queued

variables:
  source: !input source
  alert: "while_{{ this.entity_id.split('.')[1][-58:] }}"

triggers:
  - trigger: state
    entity_id: !input source
    to: null
  # The state may have changed while Home Assistant or the bridge was away.
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: is31fl_bridge_online

conditions:
  # A sensor that drops out says nothing about the leak, so the alert stays as it is.
  - "{{ has_value(source) }}"

actions:
  - if:
      - condition: state
        entity_id: !input source
        state: !input state
    then:
      - action: is31fl.alert
        target: !input lights
        data:
          name: "{{ alert }}"
          rgb_color: !input color
          preset: !input preset
          priority: !input priority
    else:
      - action: is31fl.dismiss
        data:
          name: "{{ alert }}"
