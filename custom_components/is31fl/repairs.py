"""The repair flow for an open or shorted LED."""

import voluptuous as vol
from homeassistant.components.repairs import RepairsFlow
from homeassistant.core import HomeAssistant
from homeassistant.data_entry_flow import FlowResult
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers import issue_registry as ir

from .const import DOMAIN
from .issues import MAX_SINGLE_FAULTS
from .models import Health, Json
from .runtime import get_loaded_entries


class RetestFlow(RepairsFlow):
    """The dialog that tests a chip again, and ends only when the fault is gone."""

    def __init__(self, retest: Json, placeholders: dict[str, str] | None) -> None:
        self._retest = retest
        self._placeholders = placeholders

    async def async_step_init(self, user_input: Json | None = None) -> FlowResult:
        """Start at the confirmation form."""
        return await self.async_step_confirm()

    async def async_step_confirm(self, user_input: Json | None = None) -> FlowResult:
        """Describe the fault, and run a self-test when the user submits the form."""
        errors = {}
        if user_input is not None:
            if (error := await self._async_test()) is None:
                return self.async_create_entry(data={})
            errors["base"] = error
        return self.async_show_form(
            step_id="confirm",
            data_schema=vol.Schema({}),
            errors=errors,
            description_placeholders=self._placeholders,
        )

    async def _async_test(self) -> str | None:
        """Run a self-test. Return the key of the error to show, or None if the fault is gone."""
        chip = self._retest["chip"]
        if (entry := get_loaded_entries(self.hass).get(self._retest["bridge_id"])) is None:
            return "cannot_test"
        try:
            answer = await entry.runtime_data.bridge.async_request("self_test", chip=chip)
        except HomeAssistantError:
            return "cannot_test"
        faults = Health.from_json(answer["chips"][chip]).faults or ()
        if (output := self._retest.get("output")) is None:
            return "still_faulty" if len(faults) > MAX_SINGLE_FAULTS else None
        return "still_faulty" if any(fault.output == output for fault in faults) else None


async def async_create_fix_flow(hass: HomeAssistant, issue_id: str, data: Json) -> RepairsFlow:
    """Create the dialog that tests a chip again, for a repair issue about faulty LEDs."""
    issue = ir.async_get(hass).async_get_issue(DOMAIN, issue_id)
    return RetestFlow(data, issue.translation_placeholders if issue else None)
