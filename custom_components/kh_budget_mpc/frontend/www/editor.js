// The options of the cards, as a form that Home Assistant draws.

/** @import { CardConfig } from "./types.js" */
import { pageText } from "./localize.js";

const MAX_HOURS = 7 * 24;

/** Throws what Home Assistant shows in place of the card. @param {CardConfig} config */
export function checkConfig({ hours_to_show: hours, device, title, show_readiness }) {
  if (hours != null && !(typeof hours === "number" && hours >= 1 && hours <= MAX_HOURS)) {
    throw new Error(pageText("invalid_hours"));
  }
  if (device != null && typeof device !== "string") throw new Error(pageText("invalid_device"));
  if (title != null && typeof title === "object") throw new Error(pageText("invalid_title"));
  if (show_readiness != null && typeof show_readiness !== "boolean") {
    throw new Error(pageText("invalid_readiness"));
  }
}

/**
 * @param {number | undefined} defaultHours
 * @param {boolean} showsReadiness
 */
export function configForm(defaultHours, showsReadiness) {
  /** @typedef {{name: "title" | "device" | "hours_to_show" | "show_readiness"}} Field */
  return {
    schema: [
      { name: "title", selector: { text: {} } },
      { name: "device", selector: { device: { filter: { integration: "kh_budget_mpc" } } } },
      defaultHours && {
        name: "hours_to_show",
        default: defaultHours,
        selector: { number: { min: 1, max: MAX_HOURS, mode: "box", unit_of_measurement: "h" } },
      },
      { name: "show_readiness", default: showsReadiness, selector: { boolean: {} } },
    ].filter(Boolean),
    computeLabel: (/** @type {Field} */ field) => pageText(`option_${field.name}`),
    computeHelper: (/** @type {Field} */ field) =>
      field.name === "device" ? pageText("option_device_help") : undefined,
  };
}
