// The list of what should hold before a household hands over its heating. It only informs.

/** @import { Check } from "./types.js" */
/** @import { Locale } from "./localize.js" */
import { html } from "./dom.js";

const ICONS = { ok: "mdi:check-circle", note: "mdi:information", warning: "mdi:alert" };

/** The line that stands for the whole list. @type {(checks: Check[], locale: Locale) => string} */
export function readinessTitle(checks, locale) {
  const count = checks.filter(({ level }) => level === "warning").length;
  if (count) return locale.text("readiness_warnings", { count: String(count) });
  const notes = checks.some(({ level }) => level === "note");
  return locale.text(notes ? "readiness_notes" : "readiness_ok");
}

/** @type {(checks: Check[], locale: Locale) => HTMLElement} */
export function readinessList(checks, locale) {
  const items = checks.map(({ key, level, finding, names, value }) => {
    const amount = locale.quantity(locale.differenceUnit, 1)(locale.difference(value ?? 0));
    const values = { names: locale.list(names), amount };
    return html(
      "li",
      { "data-level": level, "data-check": key },
      html("ha-icon", { icon: ICONS[level], role: "img", "aria-label": locale.text(level) }),
      html(
        "div",
        {},
        html("b", {}, locale.text(`check_${key}`)),
        html("p", { class: "detail" }, locale.anyText(`${key}_${finding}`, values)),
      ),
    );
  });
  return html("ul", { class: "checks" }, ...items);
}
