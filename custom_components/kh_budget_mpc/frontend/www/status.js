// What both cards say when the controller is not simply following its plan.

/** @import { Headline, Summary } from "./types.js" */
/** @import { Locale } from "./localize.js" */

/**
 * The headline that takes the place of a card's own, if any.
 * @type {(summary: Summary, locale: Locale) => Headline | undefined}
 */
export function statusHeadline({ status, reason, progress, shortfall }, locale) {
  const detail = locale.state("reason", reason);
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
        detail: `${detail}. ${locale.text("learning_detail")}`,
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
export function statusNotes({ mode, status, reason }, locale) {
  const planning = status === "controlling" || status === "degraded";
  return [
    planning && mode === "shadow" && locale.text("shadow"),
    status === "degraded" && locale.text("degraded", { reason: locale.state("reason", reason) }),
  ].flatMap((note) => note || []);
}
