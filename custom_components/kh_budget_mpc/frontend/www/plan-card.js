// What will the heating do next, and why?

/** @import { Data, Headline, Plan, Summary, View } from "./types.js" */
/** @import { Locale, TextKey } from "./localize.js" */
import { Card } from "./card.js";
import { heatPanel, temperaturePanel, weatherPanel } from "./plan-panels.js";
import { STEP_S, converted } from "./points.js";
import { statusHeadline, statusNotes, thermostatNote } from "./status.js";

/** @type {Record<string, [TextKey, Headline["tone"], string] | undefined>} */
const INTENTS = {
  holding: ["holding", "heat", "mdi:heating-coil"],
  recovering: ["recovering", "heat", "mdi:thermometer-chevron-up"],
  preheating_for_bound: ["preheating_for_bound", "heat", "mdi:clock-fast"],
  preheating_cheap: ["preheating_cheap", "heat", "mdi:piggy-bank-outline"],
  preheating_for_cold: ["preheating_for_cold", "heat", "mdi:snowflake"],
  avoiding_price: ["avoiding_price", "good", "mdi:cash-clock"],
  waiting_for_sun: ["waiting_for_sun", "good", "mdi:weather-sunny"],
  storing_solar: ["storing_solar", "heat", "mdi:solar-power-variant"],
  waiting_for_solar: ["waiting_for_solar", "good", "mdi:solar-power-variant-outline"],
  warm_enough: ["warm_enough", "good", "mdi:home-thermometer-outline"],
};

// Less than this is the solver's rounding, not heating.
const HEATING_KW = 0.2;
const RISE_KW = 2;
const START_SHARE = 0.2;

export class PlanCard extends Card {
  /** @override */
  static defaultHours = 12;

  /**
   * @override
   * @param {Data} data
   * @param {Locale} locale
   * @returns {View}
   */
  view(data, locale) {
    const { summary, past, future } = data;
    const notes = statusNotes(summary, locale);
    const wish = thermostatNote(summary, locale);
    if (wish) notes.push(wish);
    const { activity, waiting, heat_source = "meter" } = summary;
    if ((activity === "hot_water" || activity === "defrost") && waiting?.reason !== activity) {
      notes.push(locale.text(activity));
    }
    const run = future?.hot_water_runs?.find(({ start_s }) => start_s > summary.time_s);
    if (run && future) {
      const degrees = locale.quantity(locale.temperatureUnit, 1)(locale.temperature(run.target_c));
      const time = timeAfter(future.start_s, (run.start_s - future.start_s) / STEP_S, locale);
      notes.push(locale.text("next_hot_water", { degrees, time }));
    }
    if (heat_source !== "meter") notes.push(locale.text(`heat_from_${heat_source}`));
    const planned = headline(summary, future?.plan, locale);
    return {
      headline: statusHeadline(summary, locale) ?? inMode(summary, planned, locale),
      notes,
      figures: figures(summary, locale),
      chart: {
        label: locale.text("plan_card_description"),
        start: past.end_s[0] ?? future?.start_s ?? summary.time_s,
        end: future ? future.start_s + future.outdoor_c.length * STEP_S : summary.time_s,
        now: future ? summary.time_s : undefined,
        panels: [temperaturePanel, heatPanel, weatherPanel].map((panel) => panel(data, locale)),
      },
      credit: summary.open_meteo,
    };
  }
}

/** @type {(summary: Summary, plan: Plan | null | undefined, locale: Locale) => Headline} */
function headline({ intent, mode, waiting }, plan, locale) {
  // The plan wants heat and none comes yet, so its reason alone would mislead.
  if (waiting && mode === "active") {
    const time = locale.date(waiting.until_s ?? 0, "time");
    const detail = waiting.until_s ? locale.text("waiting_until", { time }) : undefined;
    const text = locale.anyText(`waiting_${waiting.reason}`);
    return { tone: "info", icon: "mdi:timer-sand", text, detail };
  }
  if (!plan || !intent)
    return { tone: "idle", icon: "mdi:timer-sand", text: locale.text("no_plan") };
  const [key, tone = "info", icon = "mdi:heating-coil"] = INTENTS[intent] ?? [];
  const detail = (tone === "good" && nextRise(plan, locale)) || nextChange(plan, locale);
  // The intent covers the coming hour, whose heat may not have begun.
  if (tone === "heat" && (plan.heat_kw[0] ?? 0) < HEATING_KW) {
    return { tone: "good", icon: "mdi:timer-pause-outline", text: locale.text("coasting"), detail };
  }
  return { tone, icon, text: key ? locale.text(key) : locale.state("plan", intent), detail };
}

/**
 * While we only watch, the plan must not read, or glow, as if it were being carried out.
 * @type {(summary: Summary, planned: Headline, locale: Locale) => Headline}
 */
function inMode({ mode }, planned, locale) {
  if (mode !== "shadow") return planned;
  const plan = [planned.text, planned.detail].filter(Boolean).join(". ");
  const [text, detail] = [locale.text("watching"), locale.text("would_plan", { plan })];
  return { tone: "info", icon: "mdi:eye-outline", text, detail };
}

/** When the heat next starts or stops. @type {(plan: Plan, locale: Locale) => string} */
function nextChange({ start_s, heat_kw }, locale) {
  const plannedKw = heat_kw.map((value) => value ?? 0);
  const running = (plannedKw[0] ?? 0) >= HEATING_KW;
  // Nobody would notice the trickle that may come hours before the real start.
  const startKw = Math.max(HEATING_KW, START_SHARE * Math.max(...plannedKw));
  const heating = plannedKw.map((value) => value >= (running ? HEATING_KW : startKw));
  const steps = heating.indexOf(!running);
  if (steps < 0) {
    const hours = locale.number((heating.length * STEP_S) / 3600, 0);
    return locale.text(running ? "heat_throughout" : "no_heat_needed", { hours });
  }
  const time = timeAfter(start_s, steps, locale);
  return locale.text(running ? "heat_until" : "heat_from", { time });
}

/**
 * When a trickle of heat gives way to much more, if it does.
 * @type {(plan: Plan, locale: Locale) => string | undefined}
 */
function nextRise({ start_s, heat_kw }, locale) {
  const nowKw = heat_kw[0] ?? 0;
  const steps = heat_kw.findIndex((value) => (value ?? 0) > 2 * nowKw + RISE_KW);
  if (nowKw < HEATING_KW || steps < 0) return undefined;
  return locale.text("more_heat_from", { time: timeAfter(start_s, steps, locale) });
}

/** @type {(start_s: number, steps: number, locale: Locale) => string} */
function timeAfter(start_s, steps, locale) {
  const today = locale.minuteOfDay(start_s) + (steps * STEP_S) / 60 < 24 * 60;
  return locale.date(start_s + steps * STEP_S, today ? "time" : "dayTime");
}

/** @type {(summary: Summary, locale: Locale) => View["figures"]} */
function figures(summary, locale) {
  const { temperature, temperatureUnit: degrees } = locale;
  const shadow = summary.mode === "shadow";
  return /** @type {const} */ ([
    ["room", "room", converted(summary.comfort_c, temperature), degrees],
    ["heat", "heat_now", summary.heat_kw, "kW"],
    ["target", shadow ? "would_heat" : "planned_heat", summary.target_heat_kw, "kW"],
    [
      "setpoint",
      summary.lever === "offset" ? "planned_flow" : shadow ? "would_set" : "setpoint",
      converted(summary.setpoint_c, temperature),
      degrees,
    ],
  ]).flatMap(([key, label, value, unit]) =>
    value === null ? [] : { key, unit, label: locale.text(label), value: locale.number(value, 1) },
  );
}
