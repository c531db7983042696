"""Fills in the dialog that adds or edits an indicator."""

from tests.component.helpers import subentry_of


async def start(hass, entry, entity_id=None):
    context = {"source": "user"}
    if entity_id:
        subentry = subentry_of(hass, entry, entity_id)
        context = {"source": "reconfigure", "subentry_id": subentry.subentry_id}
    flows = hass.config_entries.subentries
    return await flows.async_init((entry.entry_id, "indicator"), context=context)


async def submit(hass, form, **answers):
    result = await hass.config_entries.subentries.async_configure(form["flow_id"], answers)
    await hass.async_block_till_done()
    return result


def suggested(form):
    keys = form["data_schema"].schema
    return {str(key): key.description["suggested_value"] for key in keys if key.description}
