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
      name: Effect
      default: pulse
      selector:
        select:
          custom_value: true
          options:
            - { value: "off", label: Steady }
            - { value: breathe, label: Breathe }
            - { value: pulse, label: Pulse }
            - { value: beacon, label: Beacon }
            - { value: sleep, label: Sleep }
            - { value: blink, label: Blink }
            - { value: color_cycle, label: Colour cycle }
    duration:
      name: Duration
      default: { hours: 0, minutes: 0, seconds: 30 }
      selector:
        duration:
    priority:
      name: Priority
      description: Where alerts overlap, the higher one shows.
      default: 50
      selector:
        number: { min: 0, max: 100 }

mode: queued

triggers:
  - trigger: state
    entity_id: !input source
    not_to: [unavailable, unknown, "off"]

conditions:
  # An entity that becomes available again repeats its last state, which must raise no alert.
  # The state of an event or a button is a time. A time after the last alert is new: a first press,
  # or a press that wakes the device. A binary sensor has no time, so its `on` counts as a press
  # if the sensor was unknown from the start, or for over a minute.
  - >-
    {% set was = trigger.from_state.state if trigger.from_state else none %}
    {% if was is none or trigger.to_state is none %} false
    {% elif was not in ['unknown', 'unavailable'] %} true
    {% elif trigger.to_state.domain == 'binary_sensor' %}
      {% set since = trigger.from_state.last_changed.timestamp() %}
      {{ was == 'unknown'
        and (since <= as_timestamp(this.last_changed) or since < now().timestamp() - 60) }}
    {% else %}
      {% set pressed = as_timestamp(trigger.to_state.state, 0) %}
      {% set last_alert = as_timestamp(this.attributes.last_triggered, 0) %}
      {{ pressed > last_alert and (was == 'unknown' or pressed > now().timestamp() - 10) }}
    {% endif %}

actions:
  - action: is31fl.alert
    target: !input lights
    data:
      name: "event_{{ this.entity_id.split('.')[1][-58:] }}"
      title: "{{ this.attributes.friendly_name }}"
      rgb_color: !input color
      preset: !input preset
      duration: !input duration
      priority: !input priority
