blueprint:
  name: Dim LEDs at night
  description: >-
    Turns the dimmers of LED chips down for the night and up again in the morning.
    A dimmer acts on alerts too, and changes no light's state.
  domain: automation
  homeassistant:
    min_version: 2025.4.0
  input:
    dimmers:
      name: Dimmers
      description: Each chip has one.
      selector:
        entity:
          multiple: true
          filter:
            integration: mqtt
            domain: number
    night_starts:
      name: Night starts
      default: "22:00:00"
      selector:
        time:
    night_ends:
      name: Night ends
      default: "07:00:00"
      selector:
        time:
    night_level:
      name: Level at night
      default: 10
      selector: &percentage
        number: { min: 0, max: 100, unit_of_measurement: "%" }
    day_level:
      name: Level by day
      default: 100
      selector: *percentage

mode: queued

triggers:
  - trigger: time
    at:
      - !input night_starts
      - !input night_ends
  # The time may have passed while Home Assistant or a chip was away.
  - trigger: homeassistant
    event: start
  - trigger: state
    entity_id: !input dimmers
    from: unavailable

actions:
  - if:
      - condition: time
        after: !input night_starts
        before: !input night_ends
    then:
      - action: number.set_value
        target:
          entity_id: !input dimmers
        data:
          value: !input night_level
    else:
      - action: number.set_value
        target:
          entity_id: !input dimmers
        data:
          value: !input day_level
