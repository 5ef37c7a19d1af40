"""A flow as the frontend shows it: prefilled, sent whole, and with a text for everything."""

import json
from pathlib import Path

import probatio
from homeassistant.helpers import config_validation as cv
from homeassistant.helpers.json import json_dumps

from custom_components.kh_budget_mpc.const import DOMAIN
from tests.integration import house as home

INTEGRATION = Path(__file__).parents[2] / "custom_components" / DOMAIN
ENGLISH = json.loads((INTEGRATION / "translations" / "en.json").read_text())

# The least that each step of the first set-up needs.
ANSWERS = {
    "user": {},
    "heat_pump": {"setpoint_entity": home.SETPOINT},
    "sensors": {
        "outdoor_entity": home.OUTDOOR,
        "supply_entity": home.SUPPLY,
        "heat_entity": home.HEAT,
    },
    "zone": {"room_entities": [home.ROOM]},
    "comfort": {},
    "prices": {},
    "planning": {"open_meteo_url": home.WEATHER_URL},
}


class Dialog:
    def __init__(self, hass, manager, texts, result):
        self.hass, self._manager, self._texts = hass, manager, texts
        self._show(result)

    @classmethod
    async def set_up(cls, hass, until="user"):
        flows = hass.config_entries.flow
        result = await flows.async_init(DOMAIN, context={"source": "user"})
        dialog = cls(hass, flows, ENGLISH["config"], result)
        await dialog.accept(until)
        return dialog

    @classmethod
    async def of(cls, hass, result):
        """A reconfigure or reauth flow that has been started."""
        return cls(hass, hass.config_entries.flow, ENGLISH["config"], await result)

    @classmethod
    async def options(cls, hass, entry, group):
        flows = hass.config_entries.options
        menu = await flows.async_init(entry.entry_id)
        assert list(menu["menu_options"]) == list(
            ENGLISH["options"]["step"]["init"]["menu_options"]
        )
        result = await flows.async_configure(menu["flow_id"], {"next_step_id": group})
        return cls(hass, flows, ENGLISH["options"], result)

    @classmethod
    async def zone(cls, hass, entry, zone_id=None):
        flows = hass.config_entries.subentries
        context = (
            {"source": "reconfigure", "subentry_id": zone_id} if zone_id else {"source": "user"}
        )
        result = await flows.async_init((entry.entry_id, "zone"), context=context)
        return cls(hass, flows, ENGLISH["config_subentries"]["zone"], result)

    def _show(self, result):
        self.result, self.step = result, result.get("step_id")
        self.errors = result.get("errors") or {}
        self.fields, self.sections = {}, {}
        if result["type"] == "abort" and not result.get("translation_domain"):
            assert result["reason"] in self._texts["abort"]
        if result["type"] != "form":
            return
        assert set(self.errors.values()) <= set(self._texts["error"])
        texts = [self._texts["error"][error] for error in self.errors.values()]
        texts.append(self._texts["step"][self.step].get("description", ""))
        *self.messages, self.description = (
            text.format(**result["description_placeholders"]) for text in texts
        )
        schema = probatio.to_field_list(
            result["data_schema"], custom_serializer=cv.custom_serializer
        )
        texts = self._texts["step"][self.step]
        self._read(json.loads(json_dumps(schema)), texts, None)
        self.title = texts["title"].format(**result["description_placeholders"])
        # Any field leaves its section when it is refused.
        assert set(self.fields) <= set(texts["data"])

    def _read(self, items, texts, section):
        names = [item["name"] for item in items if "schema" not in item]
        for kind in ("data", "data_description"):
            assert set(names) <= set(texts.get(kind, ()))
        for item in items:
            if "schema" in item:
                self.sections[item["name"]] = item
                self._read(item["schema"], texts["sections"][item["name"]], item["name"])
                continue
            self.fields[item["name"]] = item | {"section": section}
            if "translation_key" in (select := item["selector"].get("select", {})):
                labels = ENGLISH["selector"][select["translation_key"]]["options"]
                assert set(select["options"]) == set(labels)

    @property
    def in_view(self):
        return [name for name, field in self.fields.items() if not field["section"]]

    def value(self, name):
        field = self.fields[name]
        return field.get("description", {}).get("suggested_value", field.get("default"))

    async def submit(self, **changes):
        """Send the form with these changes; None empties a field. Returns the errors."""
        assert set(changes) <= set(self.fields)
        data = {name: {} for name in self.sections}
        for name, field in self.fields.items():
            if (value := changes.get(name, self.value(name))) is not None:
                (data[field["section"]] if field["section"] else data)[name] = value
        return await self.send(data)

    async def send(self, data):
        self._show(await self._manager.async_configure(self.result["flow_id"], data))
        await self.hass.async_block_till_done()
        return self.errors

    async def accept(self, until=None):
        """Go through the steps before `until`, adding `ANSWERS` where a field is empty."""
        while self.step not in (until, None):
            answers = ANSWERS.get(self.step, {})
            assert not await self.submit(**{k: v for k, v in answers.items() if not self.value(k)})
        return self.result
