"""Translated errors."""

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN

# The bridge's error codes that blame what was asked. Each has a translation of the same name.
_CALLERS_FAULT = frozenset(
    {
        "invalid_value",
        "limit_exceeded",
        "not_supported",
        "read_only",
        "unknown_chip",
        "unknown_light",
        "unknown_preset",
    }
)


def invalid(key: str, **placeholders: str) -> ServiceValidationError:
    """For a mistake that the caller can correct."""
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


def failure(key: str, **placeholders: str) -> HomeAssistantError:
    """For a good request that could not be carried out."""
    return HomeAssistantError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


def refusal(bridge: str, code: str, message: str) -> HomeAssistantError:
    """For an error that a bridge answered with."""
    if code in _CALLERS_FAULT:
        return invalid(code, bridge=bridge, message=message)
    return failure(code if code == "chip_offline" else "refused", bridge=bridge, message=message)
