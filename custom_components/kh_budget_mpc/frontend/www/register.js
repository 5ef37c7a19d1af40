// Defines the cards, and lists them in the card picker.

/** @import { Hass } from "./types.js" */
import { BudgetCard } from "./budget-card.js";
import { ControlsCard } from "./controls-card.js";
import { pageText } from "./localize.js";
import { MoneyCard } from "./money-card.js";
import { PlanCard } from "./plan-card.js";

const CARDS = /** @type {const} */ ([
  ["kh-budget-card", BudgetCard, "budget_card"],
  ["kh-plan-card", PlanCard, "plan_card"],
  ["kh-money-card", MoneyCard, "money_card"],
  ["kh-controls-card", ControlsCard, "controls_card"],
]);

for (const [type, card, name] of CARDS) {
  if (customElements.get(type)) continue;
  customElements.define(type, card);
  (window.customCards ??= []).push({
    type,
    preview: true,
    // Read when the picker opens, by which time the user's language is known.
    get name() {
      return pageText(name);
    },
    get description() {
      return pageText(`${name}_description`);
    },
    getEntitySuggestion(/** @type {Hass} */ hass, /** @type {string} */ entityId) {
      const entity = hass.entities[entityId];
      if (entity?.platform !== "kh_budget_mpc") return null;
      return { config: { type: `custom:${type}`, device: entity.device_id } };
    },
  });
}
