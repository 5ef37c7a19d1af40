// The plan card's three charts. Temperatures hold at a time; the rest are means over a step.

/** @import { Data, Panel, Point, Series } from "./types.js" */
/** @import { Locale, TextKey } from "./localize.js" */
import { STEP_S, band, grid, joined, points, shifted } from "./points.js";

/** @typedef {(data: Data, locale: Locale) => Panel} PanelMaker */

/**
 * Makes series that share a format. The key also names the label.
 * @param {Locale} locale
 * @param {Series["format"]} format
 * @returns {(key: TextKey, color: string, points: Point[], style?: Partial<Series>) => Series}
 */
const seriesIn = (locale, format) => (key, color, points, style) => ({
  key,
  label: locale.text(key),
  color,
  points,
  format,
  ...style,
});

/** @type {PanelMaker} */
export function temperaturePanel({ past, future }, locale) {
  const { temperature, temperatureUnit: unit } = locale;
  const series = seriesIn(locale, locale.quantity(unit, 1));
  const plan = future?.plan;
  const { comfort_c = [], epsilon_k = [], lower_c = [], upper_c = [] } = plan ?? {};
  const planned = grid((plan?.start_s ?? 0) + STEP_S, comfort_c);
  const measured = points(past.end_s, past.comfort_c, temperature);
  // The prediction starts from the last measurement, with no error yet.
  const origin = measured.filter(({ t }) => t === plan?.start_s);
  const nominal = joined(
    band(past.end_s, past.lower_c, past.upper_c, temperature),
    future
      ? band(grid(future.start_s, future.lower_c), future.lower_c, future.upper_c, temperature)
      : [],
  );
  const lowest = joined(
    points(past.end_s, shifted(past.lower_c, past.delta_k, -1), temperature),
    points(planned, lower_c, temperature),
  );
  const error = [
    ...origin.map((point) => ({ ...point, top: point.y })),
    ...band(
      planned,
      shifted(comfort_c, epsilon_k, -1),
      shifted(comfort_c, epsilon_k, 1),
      temperature,
    ),
  ];
  const predicted = [...origin, ...points(planned, comfort_c, temperature)];
  const upperMoves = upper_c.some((value, row) => value !== future?.upper_c[row + 1]);
  const highest = upperMoves ? points(planned, upper_c, temperature) : [];
  return {
    height: 150,
    left: { unit, span: locale.difference(2) },
    series: [
      series("comfort_band", "saving", nominal, { band: true, fill: 0.12, stroke: "none" }),
      series("adapted_lower", "saving", lowest, { stroke: "thin" }),
      series("adapted_upper", "saving", highest, { stroke: "thin", unlisted: true }),
      series("likely_range", "room", error, {
        band: true,
        fill: 0.2,
        stroke: "none",
        unlisted: true,
      }),
      series("room", "room", measured),
      series("predicted", "room", predicted, { stroke: "dashed" }),
    ],
  };
}

/**
 * A quantity that was measured and is also forecast, as one run of steps.
 * @param {Data} data
 * @param {"outdoor_c" | "ghi_w_m2" | "price_per_kwh"} column
 * @param {(value: number) => number} [convert]
 */
function throughout({ past, future }, column, convert) {
  const ahead = future ? points(grid(future.start_s, future[column]), future[column], convert) : [];
  return joined(points(stepStarts(past.end_s), past[column], convert), ahead);
}

/** @param {number[]} ends */
const stepStarts = (ends) => ends.map((end) => end - STEP_S);

/**
 * The electric power of the planned hot water runs, in the steps that they touch.
 * @param {Data["future"]} future
 * @returns {Point[]}
 */
function hotWaterRuns(future) {
  const runs = future?.hot_water_runs;
  if (!future || !runs) return [];
  return grid(future.start_s, future.outdoor_c).map((t) => {
    const run = runs.find(({ start_s, end_s }) => start_s < t + STEP_S && t < end_s);
    return { t, y: run ? (3600 * run.electricity_kwh) / (run.end_s - run.start_s) : null };
  });
}

/** @type {PanelMaker} */
export function heatPanel(data, locale) {
  const { past, future } = data;
  const series = seriesIn(locale, locale.quantity("kW", 1));
  const starts = stepStarts(past.end_s);
  const plan = future?.plan;
  const planned = plan ? points(grid(plan.start_s, plan.heat_kw), plan.heat_kw) : [];
  const unused = past.planned_heat_kw.map((value, row) => (past.in_control[row] ? null : value));
  const stepped = true;
  return {
    height: 90,
    left: { unit: "kW", span: 2, zero: true },
    right: { unit: locale.priceUnit, span: 0.05, zero: true },
    series: [
      series("heat", "heat", points(starts, past.heat_kw), { stepped, fill: 0.6, stroke: "none" }),
      series("planned_heat", "heat", planned, { stepped, fill: 0.2, stroke: "thin" }),
      series("hot_water_run", "outdoor", hotWaterRuns(future), {
        stepped,
        fill: 0.7,
        stroke: "none",
      }),
      series("would_have", "ink", points(starts, unused), { stepped, stroke: "thin" }),
      series("price", "price", throughout(data, "price_per_kwh"), {
        stepped,
        stroke: "thin",
        right: true,
        format: locale.quantity(locale.priceUnit, 3),
      }),
    ],
  };
}

/** @type {PanelMaker} */
export function weatherPanel(data, locale) {
  const { temperature, temperatureUnit: unit } = locale;
  const series = seriesIn(locale, locale.quantity(unit, 1));
  return {
    height: 64,
    left: { unit, span: locale.difference(4) },
    right: { unit: "W/m²", span: 200, zero: true },
    series: [
      series("sun", "sun", throughout(data, "ghi_w_m2"), {
        fill: 0.45,
        stroke: "none",
        right: true,
        format: locale.quantity("W/m²", 0),
      }),
      series("outdoor", "outdoor", throughout(data, "outdoor_c", temperature)),
    ],
  };
}
