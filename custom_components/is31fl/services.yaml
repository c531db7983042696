alert:
  target: &target
    entity:
      integration: mqtt
      domain: light
  fields:
    name: &alert_name
      example: doorbell
      selector:
        text:
    rgb_color: &rgb_color
      example: "[255, 160, 0]"
      selector:
        color_rgb:
    brightness: &brightness
      selector:
        number: { min: 0, max: 255 }
    preset: &preset
      example: beacon
      selector:
        select:
          custom_value: true
          options: [breathe, pulse, beacon, sleep, blink, color_cycle, "off"]
    priority:
      selector:
        number: { min: 0, max: 100 }
    duration:
      selector:
        duration:
    leds: &leds
      example: panel_sw1_cs1
      selector:
        text: { multiple: true }
    breath: &breath_section
      collapsed: true
      fields: &breath
        rise: &seconds
          selector:
            number: { min: 0, max: 3600, step: any, unit_of_measurement: s, mode: box }
        hold: *seconds
        fall: *seconds
        rest: *seconds
        cycles:
          selector:
            number: { min: 0, max: 65535, mode: box }
        start:
          selector:
            select: { translation_key: start, options: [rise, hold, fall, rest] }
        end:
          selector:
            select: { translation_key: end, options: ["off", "on"] }
        stagger: *seconds
        engine:
          selector:
            select: { translation_key: engine, options: [auto, hardware, software] }

dismiss:
  target: *target
  fields:
    name: *alert_name
    leds: *leds

breathe:
  target: *target
  fields:
    rgb_color: *rgb_color
    brightness: *brightness
    preset: *preset
    leds: *leds
    breath: *breath_section

save_preset:
  fields:
    name: &preset_name
      required: true
      example: slow
      selector:
        text:
    config_entry_id: &bridge
      selector:
        config_entry: { integration: is31fl }
    <<: *breath

delete_preset:
  fields:
    name: *preset_name
    config_entry_id: *bridge

self_test:
  fields:
    device_id:
      selector:
        device:
          multiple: true
          filter: { integration: mqtt, manufacturer: Lumissil }
    chip:
      example: panel
      selector:
        text: { multiple: true }
