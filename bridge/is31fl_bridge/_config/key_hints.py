"""What to say of a key that the file should not have."""

from collections.abc import Collection

from .._validate.hints import suggest


def _by_key(meanings: dict[str, str]) -> dict[str, str]:
    return {theirs: ours for ours, names in meanings.items() for theirs in names.split()}


# Our key for what Home Assistant, ESPHome, Zigbee2MQTT, mqtt-io and others call so.
_SYNONYMS = _by_key(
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
_HOMES = _by_key(
    {
        "under `mqtt:`": "host port username password password_file tls keepalive base_topic "
        "discovery_prefix client_id",
        "under `tls:`": "ca cert key",
        "under a chip": "model bus address board grid current_limit",
        "at the top level, with no indent": "mqtt chips zones presets state_dir on_start "
        "self_test_interval",
    }
)
_NOT_NEEDED = _by_key(
    {
        "the bridge chooses that for each topic": "qos retain force_disable_retain",
        "discovery is always on": "discovery homeassistant ha_discovery",
        "the bridge has its own, at `status`": "birth_message will_message last_will lwt",
        "a broker's certificate is always checked: give its CA as tls.ca": "insecure tls_insecure "
        "reject_unauthorized skip_cert_cn_check verify",
        "say `current` for one output's, or `current_limit` for the whole chip's": "max_current",
        "a bus's clock is set in the host's own config; the PWM's is `pwm_frequency`": "frequency",
    }
)
# Beside the key that they would stand for, these mean something else.
_VAGUE = ("type", "platform", "module", "driver", "device", "address", "topic", "prefix", "label")
# Words in their own right, which lie a letter away from a key that means something else.
_NO_TYPOS = ("reset", "state", "mode", "sda", "scl", "post", "zone_id", "cycle_time", "busy")


def key_hint(key: str, known: Collection[str], given: Collection[str]) -> str:
    """The end of the message. It never points at a key with another meaning."""
    word = key[:64].strip().lower().replace("-", "_").replace(" ", "_")
    for meant in (word, _SYNONYMS.get(word), f"{word}s"):
        if meant in known and (meant not in given or word not in _VAGUE):
            return f"; did you mean {meant}?"
    if word in _NOT_NEEDED:
        return f"; remove it: {_NOT_NEEDED[word]}"
    if word in _HOMES:
        return f"; it belongs {_HOMES[word]}"
    if word.startswith("mqtt_") and word in _SYNONYMS:
        return f"; that is {_SYNONYMS[word]}, under `mqtt:`"
    is_a_word = word in _NO_TYPOS or word in _SYNONYMS
    return suggest("" if is_a_word else word, known, typos_only=True)
