"""Hints for error messages about an unknown config key."""

from collections.abc import Collection

from .._validate.hints import suggest


def _invert(groups: dict[str, str]) -> dict[str, str]:
    """Turn `{value: "key1 key2"}` into `{"key1": value, "key2": value}`."""
    return {key: value for value, keys in groups.items() for key in keys.split()}


# Each of our keys is listed with its names in Home Assistant, ESPHome, Zigbee2MQTT, mqtt-io
# and other tools.
_SYNONYMS = _invert(
    {
        "host": "broker server hostname url uri ip address mqtt_host mqtt_server mqtt_broker",
        "port": "mqtt_port broker_port",
        "username": "user user_name login mqtt_user mqtt_username",
        "password": "pass passwd pwd mqtt_password mqtt_pass",
        "base_topic": "topic_prefix prefix topic root_topic base mqtt_topic mqtt_prefix",
        "discovery_prefix": "discovery_topic homeassistant_prefix ha_prefix ha_discovery_prefix",
        "client_id": "clientid client_name",
        "version": "protocol protocol_version mqtt_version",
        "keepalive": "keep_alive keepalive_interval",
        "tls": "ssl use_tls use_ssl secure",
        "ca": "ca_cert ca_certs ca_file cafile certificate_authority",
        "cert": "certfile cert_file client_cert client_certificate",
        "key": "keyfile key_file client_key client_certificate_key",
        "name": "friendly_name label alias title",
        "id": "node_id device_id unique_id",
        "state_dir": "data_dir state_directory",
        "on_start": "restore_mode power_on_behavior poweronstate",
        "gamma": "gamma_correct gamma_correction",
        "chips": "devices drivers",
        "zones": "groups segments",
        "presets": "effects",
        "model": "chip chipset type platform module driver variant",
        "bus": "i2c i2c_bus i2c_id i2c_bus_num bus_id bus_number device",
        "address": "addr i2c_address i2c_addr chip_addr",
        "leds": "lights outputs entities members",
        "correction": "color_correct color_correction white_balance",
        "current_limit": "max_total_current power_limit",
        "pwm_frequency": "pwm_freq",
        "sdb": "sdb_pin shutdown_pin enable_pin",
        "intb": "intb_pin interrupt_pin",
        "output": "pin channel",
        "tint": "color colour",
        "rotate": "rotation orientation angle",
        "flip": "mirror",
        "origin": "offset",
        "area": "room suggested_area",
        "columns": "width cols",
        "rows": "height",
        "rise": "fade_in",
        "fall": "fade_out",
        "hold": "on_time",
        "rest": "off_time pause",
        "cycles": "repeat count loops",
    }
)
_LOCATIONS = _invert(
    {
        "under `mqtt:`": "host port username password password_file tls keepalive base_topic "
        "discovery_prefix client_id",
        "under `tls:`": "ca cert key",
        "under a chip": "model bus address board grid current_limit",
        "at the top level, with no indent": "mqtt chips zones presets state_dir on_start "
        "self_test_interval",
    }
)
_NOT_NEEDED = _invert(
    {
        "the bridge chooses that for each topic": "qos retain force_disable_retain",
        "discovery is always on": "discovery homeassistant ha_discovery",
        "the bridge has its own, at `status`": "birth_message will_message last_will lwt",
        "a broker's certificate is always checked: give its CA as tls.ca": "insecure tls_insecure "
        "reject_unauthorized skip_cert_cn_check verify",
        "use `current` for one output, or `current_limit` for the whole chip": "max_current",
        "a bus's clock is set in the host's own config; the PWM's is `pwm_frequency`": "frequency",
    }
)
# These synonyms must mean something else if the section already has our key for them.
_VAGUE = ("type", "platform", "module", "driver", "device", "address", "topic", "prefix", "label")
# These are real words that are one letter away from a key with another meaning.
_NOT_TYPOS = ("reset", "state", "mode", "sda", "scl", "post", "zone_id", "cycle_time", "busy")


def suggest_key(key: str, known: Collection[str], given: Collection[str]) -> str:
    """Return a suffix for an "unknown key" message that says how to fix the key.

    `known` holds the keys that the section accepts, and `given` the keys that it has. The hint
    never suggests a similar key that has another meaning.
    """
    word = key[:64].strip().lower().replace("-", "_").replace(" ", "_")
    for candidate in (word, _SYNONYMS.get(word), f"{word}s"):
        if candidate in known and (candidate not in given or word not in _VAGUE):
            return f"; did you mean {candidate}?"
    if word in _NOT_NEEDED:
        return f"; remove it: {_NOT_NEEDED[word]}"
    if word in _LOCATIONS:
        return f"; it belongs {_LOCATIONS[word]}"
    if word.startswith("mqtt_") and word in _SYNONYMS:
        return f"; that is {_SYNONYMS[word]}, under `mqtt:`"
    is_real_word = word in _NOT_TYPOS or word in _SYNONYMS
    return suggest("" if is_real_word else word, known, typos_only=True)
