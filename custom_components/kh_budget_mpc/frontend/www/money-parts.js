// The money card's bars and tables. Without prices they are all in kWh.

/** @import { Choices, Comparison, Money, Period, Value } from "./types.js" */
/** @import { Child } from "./dom.js" */
/** @import { Locale } from "./localize.js" */
/** @import { Option } from "./widgets.js" */
import { html } from "./dom.js";

/** @type {(money: Money, locale: Locale) => (value: number, signed?: boolean) => string} */
export const amountIn = ({ priced }, locale) =>
  priced ? locale.money : (value, signed) => `${locale.number(value, 1, signed)}\u00a0kWh`;

/** @type {(period: Period, priced: boolean) => {heating: number, tank: number, other: Value}} */
function heights(period, priced) {
  const heating = priced ? period.cost : period.electricity_kwh;
  const { saved, would_save } = period;
  return {
    heating,
    tank: priced ? period.hot_water_cost : period.hot_water_kwh,
    other: saved || would_save ? heating + (saved?.amount ?? 0) - (would_save?.amount ?? 0) : null,
  };
}

/** Whose cost the mark on a bar is: the control that did not run. @param {Period} period */
const otherSide = ({ saved, would_save }) =>
  (saved?.hours ?? 0) >= (would_save?.hours ?? 0) ? "former" : "ours";

/** @type {(periods: Period[], picked: Period | undefined, money: Money, locale: Locale) => Option[]} */
export function bars(periods, picked, money, locale) {
  const format = amountIn(money, locale);
  const all = periods.map((period) => ({ period, ...heights(period, money.priced) }));
  const top = Math.max(
    ...all.flatMap((bar) => [bar.heating + bar.tank, (bar.other ?? 0) + bar.tank]),
  );
  /** @param {number} value */
  const share = (value) => `${(100 * Math.max(value, 0)) / (top > 0 ? top : 1)}%`;
  return all.map(({ period, heating, tank, other }) => ({
    key: period.key,
    label: `${locale.period(period.key)}: ${format(heating)}`,
    pressed: period === picked,
    content: [
      html(
        "span",
        { class: "column" },
        html("i", { class: "heating", style: `height: ${share(heating)}` }),
        html("i", { class: "tank", style: `height: ${share(tank)}` }),
        other !== null &&
          html("i", {
            class: `mark ${otherSide(period)}`,
            style: `bottom: ${share(other + tank)}`,
          }),
      ),
      locale.period(period.key, true),
    ],
  }));
}

/** @type {(periods: Period[], locale: Locale) => HTMLElement} */
export function legend(periods, locale) {
  const sides = periods.filter(({ saved, would_save }) => saved || would_save).map(otherSide);
  const entries = /** @type {const} */ ([
    ["heating", "room", periods.length > 0],
    ["tank", "outdoor", periods.some(({ hot_water_kwh }) => hot_water_kwh > 0)],
    ["former", "ink", sides.includes("former")],
    ["ours", "saving", sides.includes("ours")],
  ]).flatMap(([key, color, shown], index) => {
    const style = `--color: var(--kh-${color}); --fill: 0.75`;
    const marker = html("i", { class: index < 2 ? "marker area" : "marker", style });
    return shown ? html("li", {}, marker, locale.text(key)) : [];
  });
  return html("ul", { class: "legend" }, ...entries);
}

/** @type {(name: string, head: Child[], rows: Child[][]) => HTMLElement} */
function table(name, head, rows) {
  /** @param {Child[]} cells */
  const row = ([label, ...values]) =>
    html("tr", {}, html("th", { scope: "row" }, label), ...values.map((v) => html("td", {}, v)));
  return html(
    "table",
    { "data-table": name },
    html("thead", {}, html("tr", {}, ...head.map((cell) => html("th", { scope: "col" }, cell)))),
    html("tbody", {}, ...rows.map(row)),
  );
}

/** @type {(value: Value, locale: Locale) => string} */
const degrees = (value, locale) =>
  value === null ? "–" : locale.quantity(locale.temperatureUnit, 1)(locale.temperature(value));

/** @type {(label: string, remark: string) => HTMLElement} */
const remarked = (label, remark) => html("span", {}, label, html("small", {}, remark));

/**
 * Both controls side by side, and where the difference comes from.
 * @type {(comparison: Comparison, kind: "saved" | "would_save", money: Money, locale: Locale)
 *   => HTMLElement[]}
 */
export function comparisonParts(comparison, kind, money, locale) {
  const { ours, former, hours } = comparison;
  const format = amountIn(money, locale);
  /** @type {(label: string, show: (side: Comparison["ours"]) => string) => Child[]} */
  const both = (label, show) => [label, show(ours), show(former)];
  const simulated = kind === "saved" ? "former" : "ours";
  const head = /** @type {const} */ (["ours", "former"]).map((side) =>
    remarked(locale.text(side), locale.text(side === simulated ? "simulated" : "real")),
  );
  const daily = locale.quantity(locale.text("kh_per_day"), 1);
  return [
    table(
      "comparison",
      [locale.duration(hours), ...head],
      [
        ...(money.priced ? [both(locale.text("cost"), ({ cost }) => format(cost))] : []),
        both(locale.text("electricity"), ({ kwh }) => locale.quantity("kWh", 1)(kwh)),
        both(locale.text("mean_temperature"), ({ mean_c }) => degrees(mean_c, locale)),
        both(locale.text("discomfort"), ({ kh }) => daily((24 * kh) / hours)),
      ],
    ),
    table(
      "split",
      [locale.text("split"), ""],
      /** @type {const} */ (["cooler_house", "better_timing"]).map((key) => [
        locale.text(key),
        format(comparison[key], true),
      ]),
    ),
  ];
}

/** @type {(choices: Choices, money: Money, locale: Locale) => HTMLElement} */
export function choicesTable({ days, options }, money, locale) {
  const format = amountIn(money, locale);
  /** @param {Choices["options"][number]} option */
  const amount = (option) => (money.priced ? option.cost : option.electricity_kwh);
  const present = options.find((option) => option.present);
  const daily = locale.quantity(locale.text("kh_per_day"), 1);
  const rows = options.map((option) => {
    const [own, base] = [amount(option), present ? amount(present) : null];
    const cooler = locale.quantity(locale.differenceUnit, 1)(locale.difference(option.cooler_k));
    const change = own === null || base === null ? "–" : format(own - base, true);
    return [
      remarked(locale.text(`choice_${option.key}`, { amount: cooler }), daily(option.kh_per_day)),
      own === null ? "–" : format(own),
      option.present ? locale.text("chosen") : change,
    ];
  });
  const basis = locale.text("choices_basis", { span: locale.duration(24 * days) });
  return table("choices", [remarked(locale.text("choices"), basis), "", ""], rows);
}
