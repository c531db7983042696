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

variables:
  dimmers: !input dimmers
  night_starts: !input night_starts
  night_ends: !input night_ends
  night_level: !input night_level
  day_level: !input day_level
  level: >-
    {% set starts, ends = today_at(night_starts), today_at(night_ends) %}
    {% set night = starts <= now() < ends if starts < ends else not ends <= now() < starts %}
    {{ night_level if night else day_level }}
  # A dimmer that somebody has set since dusk or dawn, or since this was edited, is left alone.
  forgotten: >-
    {% set found = namespace(since=as_timestamp(this.last_changed)) %}
    {% for time in [today_at(night_starts), today_at(night_ends)] %}
      {% set last = time if time <= now() else time - timedelta(days=1) %}
      {% set found.since = [found.since, last.timestamp()] | max %}
    {% endfor %}
    {% set found.ids = [] %}
    {% for dimmer in expand(dimmers) if dimmer.state | float(level) != level | float %}
      {% if dimmer.last_changed.timestamp() < found.since %}
        {% set found.ids = found.ids + [dimmer.entity_id] %}
      {% endif %}
    {% endfor %}
    {{ found.ids }}

triggers:
  - trigger: time
    at:
      - !input night_starts
      - !input night_ends
  # The time may have passed while Home Assistant or a chip was offline.
  - trigger: homeassistant
    event: start
  - trigger: state
    entity_id: !input dimmers
    from: [unavailable, unknown]
    id: returned
  # A command may have been lost, or this automation may have been off or edited.
  - trigger: event
    event_type: automation_reloaded
    id: look_again
  - trigger: time_pattern
    minutes: "/1"
    id: look_again

conditions:
  - "{{ trigger.id != 'look_again' or forgotten | length > 0 }}"

actions:
  - action: number.set_value
    target:
      entity_id: >-
        {% if trigger.get('id') == 'look_again' %} {{ forgotten }}
        {% elif trigger.get('id') == 'returned' %} {{ trigger.entity_id }}
        {% else %} {{ dimmers }} {% endif %}
    data:
      value: "{{ level }}"
