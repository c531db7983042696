services:
  is31fl-bridge:
    build: ..
    # Reload with `docker compose exec is31fl-bridge is31fl-bridge reload`. After a
    # `docker compose kill`, with any signal, the container would not start at the next boot.
    restart: unless-stopped
    # So that `localhost` in the config file is this host. The bridge listens on no port.
    network_mode: host
    devices:
      - /dev/i2c-1
      # - /dev/gpiochip0  # for intb, sdb and iicrst
    volumes:
      - ./config:/config
      - state:/data
    read_only: true
    cap_drop: [ALL]
    cap_add: [DAC_OVERRIDE]  # to read a config file that only its owner may
    security_opt: ["no-new-privileges:true"]

volumes:
  state:
