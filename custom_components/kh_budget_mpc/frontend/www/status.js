// What the cards say when the controller is not simply following its plan.

/** @import { Headline, Summary } from "./types.js" */
/** @import { Locale } from "./localize.js" */

/**
 * The headline that takes the place of a card's own, if any.
 * @type {(summary: Summary, locale: Locale) => Headline | undefined}
 */
export function statusHeadline(summary, locale) {
  const { status, reason, progress, hours_left, shortfall } = summary;
  const detail = reasonText(summary, locale);
  if (reason === "below_safety_temperature") {
    return { tone: "bad", icon: "mdi:snowflake-alert", text: detail };
  }
  if (reason === "resting") return { tone: "good", icon: "mdi:sleep", text: detail };
  switch (status) {
    case "off":
      return { tone: "idle", icon: "mdi:power", text: locale.text("off") };
    case "fallback":
      return { tone: "warning", icon: "mdi:backup-restore", text: locale.text("fallback"), detail };
    case "learning":
      return {
        tone: "info",
        icon: "mdi:school-outline",
        text: locale.text("learning", { percent: locale.number(100 * (progress ?? 0), 0) }),
        detail: [
          `${detail}.`,
          hours_left && locale.text("learning_left", { span: locale.duration(hours_left, true) }),
          locale.text("learning_detail"),
        ]
          .filter(Boolean)
          .join(" "),
        progress: progress ?? 0,
      };
    default:
      // Its cold is excused, so the budget would look fine.
      return shortfall === "heat_pump_not_heating"
        ? { tone: "bad", icon: "mdi:heat-pump-outline", text: locale.text(shortfall) }
        : undefined;
  }
}

/** @type {(summary: Summary, locale: Locale) => string[]} */
export function statusNotes(summary, locale) {
  const { mode, status } = summary;
  const planning = status === "controlling" || status === "degraded";
  return [
    planning && mode === "shadow" && locale.text("shadow"),
    status === "degraded" && locale.text("degraded", { reason: reasonText(summary, locale) }),
  ].flatMap((note) => note || []);
}

/**
 * The reason, with the zones that it is about: they need not be the one on show.
 * @type {(summary: Summary, locale: Locale) => string}
 */
function reasonText({ reason, reason_zones = [] }, locale) {
  const text = locale.state("reason", reason);
  if (!reason_zones.length) return text;
  return locale.text("reason_in", { reason: text, names: locale.list(reason_zones) });
}

/**
 * Why the band is not the everyday one.
 * @type {(summary: Summary, locale: Locale) => string | undefined}
 */
export function thermostatNote({ mode, thermostat: { setting, until_s } }, locale) {
  if (mode === "off" || setting === "comfort") return undefined;
  if (setting === "boost" || (setting === "away" && until_s)) {
    return locale.text(`${setting}_until`, { time: locale.date(until_s ?? 0, "full") });
  }
  return locale.text(`thermostat_${setting}`);
}
