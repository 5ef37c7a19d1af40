// What has the heating cost, and what would it have cost otherwise?

/** @import { Choices, Comparison, Data, Headline, Money, Period, View } from "./types.js" */
/** @import { Locale } from "./localize.js" */
import { Card } from "./card.js";
import { html, setChildren } from "./dom.js";
import { amountIn, bars, choicesTable, comparisonParts, legend } from "./money-parts.js";
import { Buttons } from "./widgets.js";

const SHOWN = { days: 14, months: 13 };

export class MoneyCard extends Card {
  /** @override */
  static wantsMoney = true;

  /** @type {"days" | "months"} */
  #scale = "days";
  /** The day or month whose bar was pressed. @type {string | undefined} */
  #picked;
  /** @type {Choices | null} */
  #choices = null;
  #askedFor = "";
  #scales = new Buttons("segments", (key) => {
    this.#scale = key === "months" ? "months" : "days";
    this.#picked = undefined;
    this.redraw();
  });
  #bars = new Buttons("bars", (key) => {
    this.#picked = key === this.#picked ? undefined : key;
    this.redraw();
  });
  #legend = html("div");
  #tables = html("div", { class: "stack" });
  #body = html(
    "div",
    { class: "stack" },
    this.#scales.element,
    this.#bars.element,
    this.#legend,
    this.#tables,
  );

  /**
   * @override
   * @param {Data} data
   * @param {Locale} locale
   * @returns {View}
   */
  view({ summary, money }, locale) {
    if (!money) {
      const text = locale.text("no_money");
      return { headline: { tone: "idle", icon: "mdi:timer-sand", text }, notes: [], figures: [] };
    }
    this.#askForChoices(summary);
    const periods = money[this.#scale].slice(-SHOWN[this.#scale]);
    const picked = periods.find(({ key }) => key === this.#picked);
    const period = picked ?? (this.#scale === "days" ? money.week : (periods.at(-1) ?? money.week));
    const count = Math.min(money.days.length, 7);
    const week = locale.text(count > 1 ? "last_days" : "today", { count: String(count) });
    const span = period === money.week ? week : locale.period(period.key);
    const kind = comparisonKind(period, picked ? undefined : summary.mode);
    const comparison = kind && period[kind];

    this.#scales.show(
      /** @type {const} */ (["days", "months"]).map((key) => ({
        key,
        label: locale.text(`by_${key}`),
        pressed: key === this.#scale,
      })),
    );
    this.#bars.show(bars(periods, picked, money, locale));
    setChildren(this.#legend, legend(periods, locale));
    setChildren(
      this.#tables,
      ...(kind && comparison ? comparisonParts(comparison, kind, money, locale) : []),
      this.#choices && choicesTable(this.#choices, money, locale),
    );
    const assumed = money.assumed_until && period.first_day <= money.assumed_until;
    return {
      headline:
        kind && comparison
          ? savingHeadline(comparison, kind, span, money, locale)
          : { tone: "idle", icon: "mdi:cash", text: span, detail: whyNone(summary, money, locale) },
      notes: [
        period.estimated && locale.text("estimated"),
        money.priced && money.own_power && locale.text("own_power"),
        !money.priced && locale.text("unpriced"),
      ].flatMap((note) => note || []),
      figures: figures(period, money, locale),
      body: this.#body,
      explained: [
        [locale.text("former"), locale.text("former_help")],
        [locale.text("cooler_house"), locale.text("cooler_house_help")],
        [locale.text("better_timing"), locale.text("better_timing_help")],
        [locale.text("cop"), locale.text("cop_help")],
        [locale.text("discomfort"), locale.text("kh_explained")],
      ],
      footnote: assumed ? locale.text("assumed") : undefined,
    };
  }

  /** They take the hub a moment, and change only by the hour. @param {Data["summary"]} summary */
  async #askForChoices({ entry_id, alpha_kh, time_s, status }) {
    const wanted = String([entry_id, alpha_kh, status, Math.floor(time_s / 3600)]);
    if (wanted === this.#askedFor) return;
    this.#askedFor = wanted;
    const choices = await this.ask({ type: "kh_budget_mpc/choices", entry_id }).catch(() => {
      this.#askedFor = "";
    });
    if (wanted !== this.#askedFor) return;
    this.#choices = /** @type {Choices | null} */ (choices);
    this.redraw();
  }
}

/**
 * A period may have hours of both modes. The present mode's come first, then whichever are more.
 * @type {(period: Period, mode: string | undefined) => "saved" | "would_save" | undefined}
 */
function comparisonKind({ saved, would_save }, mode) {
  if (saved && mode === "active") return "saved";
  if (would_save && mode === "shadow") return "would_save";
  if (!saved && !would_save) return undefined;
  return (saved?.hours ?? 0) >= (would_save?.hours ?? 0) ? "saved" : "would_save";
}

/**
 * @type {(comparison: Comparison, kind: "saved" | "would_save", span: string, money: Money,
 *   locale: Locale) => Headline}
 */
function savingHeadline({ amount, doubt }, kind, span, money, locale) {
  const format = amountIn(money, locale);
  const key = amount >= 0 ? kind : kind === "saved" ? "lost" : "would_lose";
  const [low, high] = [format(amount - doubt), format(amount + doubt)];
  return {
    // Green only for a saving that the whole range agrees on.
    tone: amount - doubt > 0 ? "good" : amount + doubt < 0 ? "warning" : "info",
    icon: "mdi:piggy-bank-outline",
    text: locale.text(key, { amount: format(Math.abs(amount)) }),
    detail: locale.text("saving_range", { span, low, high }),
  };
}

/** @type {(summary: Data["summary"], money: Money, locale: Locale) => string} */
function whyNone({ mode, status }, { watched_days }, locale) {
  if (mode === "off") return locale.text("no_saving_off");
  if (status === "learning") return locale.text("no_saving_learning");
  return locale.text(mode === "active" && watched_days < 1 ? "no_saving_unwatched" : "no_saving");
}

/** @type {(period: Period, money: Money, locale: Locale) => View["figures"]} */
function figures(period, { priced }, locale) {
  return /** @type {const} */ ([
    ["cost", priced ? period.cost : null, 2, locale.currency],
    ["electricity", period.electricity_kwh, 1, "kWh"],
    ["cop", period.cop, 1, undefined],
    ["mean_price", period.price_per_kwh, 3, locale.priceUnit],
    // The figures above are of space heating alone.
    ["tank", (priced && period.hot_water_cost) || null, 2, locale.currency],
    ["tank", (!priced && period.hot_water_kwh) || null, 1, "kWh"],
  ]).flatMap(([key, value, digits, unit]) =>
    value === null
      ? []
      : { key, unit, label: locale.text(key), value: locale.number(value, digits) },
  );
}
