// The options of both cards, as a form that Home Assistant draws.

/** @import { CardConfig } from "./types.js" */
import { pageText } from "./localize.js";

const MAX_HOURS = 7 * 24;

/** Throws what Home Assistant shows in place of the card. @param {CardConfig} config */
export function checkConfig({ hours_to_show: hours, device, title }) {
  if (hours != null && !(typeof hours === "number" && hours >= 1 && hours <= MAX_HOURS)) {
    throw new Error(pageText("invalid_hours"));
  }
  if (device != null && typeof device !== "string") throw new Error(pageText("invalid_device"));
  if (title != null && typeof title === "object") throw new Error(pageText("invalid_title"));
}

/** @param {number} defaultHours */
export function configForm(defaultHours) {
  /** @typedef {{name: "title" | "device" | "hours_to_show"}} Field */
  return {
    schema: [
      { name: "title", selector: { text: {} } },
      { name: "device", selector: { device: { filter: { integration: "kh_budget_mpc" } } } },
      {
        name: "hours_to_show",
        default: defaultHours,
        selector: { number: { min: 1, max: MAX_HOURS, mode: "box", unit_of_measurement: "h" } },
      },
    ],
    computeLabel: (/** @type {Field} */ field) => pageText(`option_${field.name}`),
    computeHelper: (/** @type {Field} */ field) =>
      field.name === "device" ? pageText("option_device_help") : undefined,
  };
}
