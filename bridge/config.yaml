# The Home Assistant app. The Supervisor builds it from this folder alone.
name: IS31FL LED bridge
version: 0.2.0
slug: is31fl_bridge
description: Lumissil's IS31FL I2C LED drivers as lights and alerts, over MQTT
url: https://example.org/is31fl-bridge
arch: [aarch64, amd64]
startup: application
boot: auto
devices: [/dev/i2c-0, /dev/i2c-1, /dev/gpiochip0]
services: ["mqtt:need"]
# Supervisors since July 2026 prefer `app_config` and log a warning, but earlier ones lack it.
map: ["addon_config:rw"]
