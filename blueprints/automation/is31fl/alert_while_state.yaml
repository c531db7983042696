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

# Every trigger leads to the same comparison of the entity's state with the active alerts.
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
  # While the entity is unavailable its real state is not known, so the alert stays as it is.
  - "{{ has_value(source) or wanted in ['unavailable', 'unknown'] }}"
  # The check each minute runs the actions only if the bridges' Alerts sensors show a difference,
  # which keeps Activity quiet. An alert that is still missing after ten minutes was dismissed.
  - >-
    {% set active = integration_entities('mqtt') | select('match', 'sensor[.]')
      | map('state_attr', 'alert_ids') | select | sum(start=[]) %}
    {% if trigger.id != 'look_again' %} true
    {% elif not is_state(source, wanted | string) %} {{ alert in active }}
    {% else %}
      {% set tried = as_timestamp(this.attributes.last_triggered, 0) %}
      {{ alert not in active and (tried < as_timestamp(this.last_changed)
        or tried < states[source].last_changed.timestamp() + 600) }}
    {% endif %}

actions:
  # The cause stops a dismissed alert from returning until the state ends. That end may have been
  # missed, so the cause is also cleared when the state begins.
  - if: >-
      {% set was = trigger.get('from_state') %}
      {{ not is_state(source, wanted | string)
        or (was is not none and was.state not in [wanted | string, 'unavailable', 'unknown']) }}
    then:
      - action: is31fl.dismiss
        data:
          name: "{{ alert }}"
          forget_cause: true
  - condition: state
    entity_id: !input source
    state: !input state
  - action: is31fl.alert
    target: !input lights
    data:
      name: "{{ alert }}"
      title: "{{ this.attributes.friendly_name }}"
      cause: "{{ source }} is {{ wanted }}"
      rgb_color: !input color
      preset: !input preset
      priority: !input priority
