# The form ticks every field that has a default, even in a collapsed section. Only the first fields
# therefore have one, which matches their descriptions. A ticked colour with none would show black.
alert:
  target: &target
    entity:
      integration: mqtt
      domain: light
  fields:
    name: &alert_name
      example: Doorbell
      selector:
        text:
    rgb_color: &rgb_color
      default: [255, 255, 255]
      selector:
        color_rgb:
    brightness_pct: &brightness_pct
      default: 100
      selector:
        number: { min: 1, max: 100, unit_of_measurement: "%" }
    preset:
      # No default: it would be ticked, and make every picture pulse.
      selector: &presets
        select:
          custom_value: true
          translation_key: preset
          options: ["off", breathe, pulse, beacon, sleep, blink, color_cycle]
    priority:
      default: 50
      selector:
        number: { min: 0, max: 100 }
    duration:
      selector:
        duration:
    urgent:
      selector:
        boolean:
    picture:
      collapsed: true
      fields:
        icon:
          selector:
            select:
              custom_value: true
              translation_key: icon
              options: [check, cross, warning, bell, mail, door, lock, home, drop, flame, sun, moon,
                cloud, heart, arrow_up, arrow_right, arrow_down, arrow_left]
        text:
          example: Washer done
          selector:
            text:
        speed:
          selector:
            number: { min: 0.1, max: 200, step: any, mode: box }
        repeat:
          selector:
            number: { min: 0, max: 65535, mode: box }
        bar:
          selector:
            number: { min: 0, max: 100, step: any, unit_of_measurement: "%", mode: box }
        direction:
          selector:
            select: { translation_key: direction, options: [right, left, up, down, order] }
        pixels:
          example: '[".#.", "###"]'
          selector:
            text: { multiple: true }
        palette:
          example: '{"r": "red"}'
          selector:
            object:
        background:
          selector:
            select: { custom_value: true, translation_key: background, options: ["off", clear] }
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
    more:
      collapsed: true
      fields:
        title: &text
          selector:
            text:
        cause: *text
        <<: &more
          leds: &leds
            example: panel_sw1_cs1
            selector:
              text: { multiple: true }
          color_name:
            example: orange
            selector:
              text:
          color_temp_kelvin:
            selector:
              color_temp: { unit: kelvin, min: 2000, max: 6500 }
          hs_color:
            example: "[30, 100]"
            selector: &object
              object:
          xy_color:
            example: "[0.6, 0.38]"
            selector: *object
          rgbw_color:
            example: "[255, 100, 0, 50]"
            selector: *object
          rgbww_color:
            example: "[255, 100, 0, 50, 70]"
            selector: *object
          white: &level
            selector:
              number: { min: 1, max: 255 }
          profile:
            example: relax
            selector:
              text:
          brightness: *level
          brightness_step:
            selector:
              number: { min: -255, max: 255 }
          brightness_step_pct:
            selector:
              number: { min: -100, max: 100, unit_of_measurement: "%" }
          effect: *text
          flash:
            selector:
              select: { translation_key: flash, options: [short, long] }
          transition: *seconds

dismiss:
  target: *target
  fields:
    name: *alert_name
    leds: *leds
    forget_cause:
      selector:
        boolean:

breathe:
  target: *target
  fields:
    rgb_color: *rgb_color
    brightness_pct: *brightness_pct
    preset:
      default: breathe
      selector: *presets
    breath: *breath_section
    more:
      collapsed: true
      fields: *more

save_preset:
  fields:
    name:
      required: true
      example: Slow
      selector:
        text:
    config_entry_id: &bridge
      selector:
        config_entry: { integration: is31fl }
    <<: *breath

delete_preset:
  fields:
    name:
      required: true
      selector:
        select: { custom_value: true, options: [] }
    config_entry_id: *bridge

save_zone:
  target: *target
  fields:
    name: &zone_name
      required: true
      example: Top row
      selector:
        text:
    leds: *leds

delete_zone:
  fields:
    name: *zone_name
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
