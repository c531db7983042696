"""Exceptions with translated messages."""

from homeassistant.exceptions import HomeAssistantError, ServiceValidationError

from .const import DOMAIN

# The bridge's error codes for a mistake in the request. Each has a translation of the same name.
_VALIDATION_CODES = frozenset(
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


def build_validation_error(key: str, **placeholders: str) -> ServiceValidationError:
    """Return the exception for a mistake that the caller can correct."""
    return ServiceValidationError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


def build_error(key: str, **placeholders: str) -> HomeAssistantError:
    """Return the exception for a valid request that could not be carried out."""
    return HomeAssistantError(
        translation_domain=DOMAIN, translation_key=key, translation_placeholders=placeholders
    )


def build_response_error(bridge: str, code: str, message: str) -> HomeAssistantError:
    """Return the exception for the error code in a bridge's response."""
    if code in _VALIDATION_CODES:
        return build_validation_error(code, bridge=bridge, message=message)
    return build_error(
        code if code == "chip_offline" else "refused", bridge=bridge, message=message
    )
