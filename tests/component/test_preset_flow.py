from tests.component.helpers import call, stop, until

SLOW = {"name": "Slow one", "rise": 3.3, "hold": 0.42, "fall": 3.3, "rest": 1.68}


async def submit(hass, form, answers):
    if form["step_id"] == "edit" and "next_step_id" not in answers:
        answers = {"advanced": {}, "preview": {}} | answers
    return await hass.config_entries.options.async_configure(form["flow_id"], answers)


async def choose(hass, menu, step):
    return await submit(hass, menu, {"next_step_id": step})


async def start(hass, entry, step):
    return await choose(hass, await hass.config_entries.options.async_init(entry.entry_id), step)


def default(form, field):
    return next(key.default() for key in form["data_schema"].schema if key == field)


async def test_the_plan_is_shown_before_anything_is_saved(bridge, entry, hass):
    review = await submit(hass, await start(hass, entry, "create"), SLOW)

    shown = review["description_placeholders"]
    assert shown["rows"].splitlines() == [
        "| Panel | hardware | 3.36 | 0.42 | 3.36 | 1.68 |",
        "| Bar | software | 3.3 | 0.42 | 3.3 | 1.68 |",
    ]
    # T1 and T3 of 3.36 s are code 4, T2 of 0.42 s is code 2, and T4 of 1.68 s is code 4.
    assert "`0x02=0x84` `0x03=0x88`" in shown["details"].partition("</summary>")[2]
    assert shown["reasons"] == "- **Bar**: this chip has no breathing engine"
    assert "slow_one" not in bridge.last("info")["presets"]

    result = await choose(hass, review, "save")

    assert (result["reason"], result["description_placeholders"]) == ("saved", {"name": "Slow one"})
    await until(lambda: "slow_one" in hass.states.get("light.panel_door").attributes["effect_list"])
    assert bridge.last("info")["presets"]["slow_one"]["rise"] == 3.3
    assert entry.options == {}


async def test_it_can_be_tried_and_changed_before_saving(bridge, entry, hass):
    answers = SLOW | {"advanced": {"cycles": 3, "end": "on"}, "preview": {"brightness_pct": 20}}
    review = await submit(hass, await start(hass, entry, "create"), answers)
    review = await choose(hass, review, "trial")
    [alert] = bridge.alerts().values()
    assert (alert["brightness"], alert["duration"], alert["breath"]["rise"]) == (51, 10, 3.3)

    form = await choose(hass, review, "edit")
    await choose(hass, await submit(hass, form, {"rise": 1}), "save")
    saved = bridge.last("info")["presets"]["slow_one"]
    assert (saved["rise"], saved["fall"], saved["cycles"], saved["end"]) == (1, 3.3, 3, "on")


async def test_a_rejected_preset_returns_to_the_form_with_what_was_typed(entry, hass):
    form = await submit(hass, await start(hass, entry, "create"), SLOW | {"name": " "})
    assert form["errors"] == {"name": "no_name"}

    form = await submit(hass, form, {"name": "pulse", "rise": 0, "hold": 0, "fall": 0, "rest": 0})
    assert form["errors"] == {"base": "refused"}
    assert "0.04" in form["description_placeholders"]["error"]

    form = await choose(hass, await submit(hass, form, {"rise": 2}), "save")
    assert "cannot change" in form["description_placeholders"]["error"]
    assert (default(form, "name"), default(form, "rise")) == ("pulse", 2)


async def test_a_saved_preset_is_edited_and_a_built_in_one_is_copied(entry, hass):
    await call(hass, "is31fl.save_preset", name="Mine!", rise=7)
    form = await submit(hass, await start(hass, entry, "choose"), {"preset": "mine"})
    assert (default(form, "name"), default(form, "rise")) == ("Mine!", 7)
    form = await submit(hass, await start(hass, entry, "choose"), {"preset": "pulse"})
    assert (default(form, "name"), default(form, "rise")) == ("", 0.42)


async def test_only_saved_presets_can_be_deleted(bridge, entry, hass):
    menu = await hass.config_entries.options.async_init(entry.entry_id)
    assert "delete" not in menu["menu_options"]
    await call(hass, "is31fl.save_preset", name="mine", rise=7)
    result = await submit(hass, await start(hass, entry, "delete"), {"preset": "mine"})
    assert result["reason"] == "deleted"
    assert "mine" not in bridge.last("info")["presets"]


async def test_a_preset_can_vanish_while_a_list_is_open(entry, hass):
    await call(hass, "is31fl.save_preset", name="mine", rise=7)
    editing = await start(hass, entry, "choose")
    deleting = await start(hass, entry, "delete")
    await call(hass, "is31fl.delete_preset", name="mine")
    assert (await submit(hass, editing, {"preset": "mine"}))["step_id"] == "choose"
    assert (await submit(hass, deleting, {"preset": "mine"}))["reason"] == "refused"


async def test_an_outage_loses_nothing_that_was_typed(bridge, entry, hass):
    review = await submit(hass, await start(hass, entry, "create"), SLOW)
    await stop(hass, bridge)
    form = await choose(hass, review, "trial")
    assert form["description_placeholders"]["error"] == "Hall panel is offline"
    assert default(form, "name") == "Slow one"
    assert (await hass.config_entries.options.async_init(entry.entry_id))["reason"] == "offline"
