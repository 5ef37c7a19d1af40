// Is the house within its discomfort budget, and what is being done about it?

/** @import { Data, Headline, Panel, Past, Series, Summary, View } from "./types.js" */
/** @import { Locale } from "./localize.js" */
import { Card } from "./card.js";
import { STEPS_PER_DAY, converted, points } from "./points.js";
import { statusHeadline, statusNotes } from "./status.js";

// A smaller shift would be shown as 0.0.
const NOTICEABLE_K = 0.05;

/** Kh a step mean little to a household. @param {number} perStep */
const perDay = (perStep) => perStep * STEPS_PER_DAY;

export class BudgetCard extends Card {
  /** @override */
  static defaultHours = 7 * 24;

  /**
   * @override
   * @param {Data} data
   * @param {Locale} locale
   * @returns {View}
   */
  view({ summary, past }, locale) {
    const notes = statusNotes(summary, locale);
    const { shortfall } = summary;
    if (shortfall && shortfall !== "heat_pump_not_heating") notes.push(locale.text(shortfall));
    return {
      headline: statusHeadline(summary, locale) ?? headline(summary, locale),
      notes,
      figures: figures(summary, locale),
      caption: locale.text("kh_explained"),
      explained: /** @type {const} */ (["used", "budget", "balance", "excused", "relaxation"]).map(
        (key) => [locale.text(key), locale.text(`${key}_help`)],
      ),
      chart: {
        label: locale.text("budget_card_description"),
        // Steps learned from the recorder come before the account.
        start: past.end_s.find((_, row) => past.alpha_kh[row] !== null) ?? summary.time_s,
        end: past.end_s.at(-1) ?? summary.time_s,
        panels: [spendingPanel(past, locale), shiftPanel(past, locale)],
      },
    };
  }
}

/** @type {(summary: Summary, locale: Locale) => Headline} */
function headline({ account, mode }, locale) {
  if (!account || account.week_average_kh === null) {
    return { tone: "idle", icon: "mdi:timer-sand", text: locale.text("no_account") };
  }
  // Everything is excused then, so "within budget" would be said of any house, however cold.
  if (mode === "shadow") {
    const [text, detail] = [locale.text("paused"), locale.text("paused_detail")];
    return { tone: "idle", icon: "mdi:pause", text, detail };
  }
  const deltaK = account.delta_k ?? 0;
  const amount = locale.quantity(locale.differenceUnit, 1)(locale.difference(Math.abs(deltaK)));
  const acting = Math.abs(deltaK) >= NOTICEABLE_K;
  const { week_average_kh: used, week_alpha_kh: allowed } = account;
  const detail = allowed
    ? locale.text("share_used", { percent: locale.number((100 * used) / allowed, 0) })
    : undefined;
  if (account.overspent) {
    const text = locale.text(acting && deltaK < 0 ? "over_tightening" : "over_budget", { amount });
    return { tone: "warning", icon: "mdi:thermometer-alert", text, detail };
  }
  // A small debt, or credit from before, can put the week above 100 % without an overspend.
  const standing = allowed && used > allowed ? "limit" : "within";
  const action = !acting ? "budget" : deltaK > 0 ? "relaxing" : "tightening";
  const text = locale.text(`${standing}_${action}`, { amount });
  return { tone: "good", icon: "mdi:check", text, detail };
}

/** @type {(summary: Summary, locale: Locale) => View["figures"]} */
function figures({ account, alpha_kh }, locale) {
  const daily = locale.text("kh_per_day");
  return /** @type {const} */ ([
    ["used", locale.number(converted(account?.week_average_kh, perDay), 2), daily],
    ["budget", locale.number(perDay(alpha_kh), 2), daily],
    ["balance", locale.number(account?.balance_kh, 2, true), "Kh"],
    ["excused", locale.number(account?.week_excused_kh, 2), "Kh"],
  ]).map(([key, value, unit]) => ({
    key,
    value,
    unit,
    label: locale.text(key),
  }));
}

/** V(t) against α. @type {(past: Past, locale: Locale) => Panel} */
function spendingPanel(past, locale) {
  const unit = locale.text("kh_per_day");
  /** @param {"alpha_kh" | "week_average_kh" | "week_alpha_kh" | "lifetime_average_kh"} key */
  const column = (key) => ({
    key,
    label: locale.text(key),
    points: points(past.end_s, past[key], perDay),
    format: locale.quantity(unit, 2),
  });
  /** @type {Series[]} */
  const series = [
    { ...column("week_average_kh"), color: "room", fill: 0.15 },
    { ...column("alpha_kh"), color: "ink", stroke: "dashed" },
  ];
  // Each of these only adds something once it parts from the line above.
  if (differs(past.week_alpha_kh, past.alpha_kh)) {
    series.push({ ...column("week_alpha_kh"), color: "muted", stroke: "thin" });
  }
  if (differs(past.lifetime_average_kh, past.week_average_kh)) {
    series.push({ ...column("lifetime_average_kh"), color: "price", stroke: "thin" });
  }
  return { height: 130, left: { unit, span: 1, zero: true }, series };
}

/** @type {(one: (number | null)[], other: (number | null)[]) => boolean} */
const differs = (one, other) =>
  one.some(
    (value, row) => value !== null && perDay(Math.abs(value - (other[row] ?? value))) > 0.05,
  );

/**
 * δ with the sign that the Relaxation sensor has: above zero, a cooler room is allowed.
 * @type {(past: Past, locale: Locale) => Panel}
 */
function shiftPanel(past, locale) {
  const unit = locale.differenceUnit;
  /** @type {(key: "tightening" | "relaxing", color: string, side: Math["max"]) => Series} */
  const half = (key, color, side) => ({
    key,
    color,
    label: locale.text(key),
    points: points(past.end_s, past.delta_k, (deltaK) => locale.difference(side(deltaK, 0))),
    format: (value) => `${locale.number(value, 2, true)}\u00a0${unit}`,
    fill: 0.6,
    stroke: "none",
    skipZero: true,
  });
  return {
    height: 90,
    left: { unit, span: locale.difference(0.4), zero: true },
    series: [half("relaxing", "saving", Math.max), half("tightening", "heat", Math.min)],
  };
}
