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
      description: >-
        As the developer tools show it.
        A binary sensor is `on` when it is wet or open. `unavailable` works too.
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
      name: Effect
      default: breathe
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
    priority:
      name: Priority
      description: Where alerts overlap, the higher one shows.
      default: 70
      selector:
        number: { min: 0, max: 100 }

mode: queued

variables:
  source: !input source
  wanted: !input state
  alert: "while_{{ this.entity_id.split('.')[1][-58:] }}"

# Each trigger is only a chance to compare what should show with what does.
triggers:
  - trigger: state
    entity_id: !input source
    to: null
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: [is31fl_bridge_online, automation_reloaded]
  - trigger: time_pattern
    minutes: "/1"
    id: look_again

conditions:
  # A sensor that drops out says nothing about the leak, so the alert stays as it is.
  - "{{ has_value(source) or wanted in ['unavailable', 'unknown'] }}"
  # The bridges' Alerts sensors tell whether there is anything to mend, which spares Activity.
  - >-
    {% set active = integration_entities('mqtt') | select('match', 'sensor[.]')
      | map('state_attr', 'alert_ids') | select | sum(start=[]) %}
    {{ trigger.id != 'look_again' or is_state(source, wanted | string) != (alert in active) }}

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
          title: "{{ this.attributes.friendly_name }}"
          # Once for each time that the state begins, so one that was dismissed stays so.
          cause: "{{ source }} since {{ states[source].last_changed }}"
          rgb_color: !input color
          preset: !input preset
          priority: !input priority
    else:
      - action: is31fl.dismiss
        data:
          name: "{{ alert }}"
