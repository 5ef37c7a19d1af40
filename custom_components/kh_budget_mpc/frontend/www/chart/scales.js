// Axis ranges and ticks.

/** @import { Axis, Series } from "../types.js" */
/** @import { Locale } from "../localize.js" */
import { STEP_S } from "../points.js";

const HOUR_S = 3600;
const TICK_HOURS = [1, 2, 3, 4, 6, 12, 24];
const TICK_PIXELS = 42;

/** @typedef {{low: number, high: number, ticks: number[], digits: number}} Scale */

/**
 * Round limits around the series, in at most `count` intervals or, if `exact`, just that many.
 * @type {(axis: Axis, series: Series[], count: number, exact?: boolean) => Scale}
 */
export function valueScale(axis, series, count, exact = false) {
  const values = series
    .flatMap((one) => one.points.flatMap(({ y, top }) => [y, top]))
    .filter((value) => typeof value === "number");
  if (axis.zero || !values.length) values.push(0);
  let [least, most] = [Math.min(...values), Math.max(...values)];
  // A slightly negative mean, as a defrost gives, is not worth a whole interval.
  if (axis.zero && least > -0.04 * most) least = 0;
  const lacking = Math.max(axis.span - (most - least), 0);
  if (!axis.zero || least < 0) least -= lacking / 2;
  most = Math.max(most, least + axis.span);
  for (let power = Math.floor(Math.log10((most - least) / count)); ; power++) {
    for (const step of [1, 2, 5].map((factor) => factor * 10 ** power)) {
      const first = Math.floor(least / step + 1e-6);
      const needed = Math.ceil(most / step - 1e-6) - first;
      if (needed > count) continue;
      const intervals = exact ? count : needed;
      const ticks = Array.from({ length: intervals + 1 }, (_, index) => (first + index) * step);
      const [low, high] = [first * step, (first + intervals) * step];
      return { low, high, ticks, digits: Math.max(-power, 0) };
    }
  }
}

/**
 * Whole hours on the user's wall clock, which may be off UTC by quarters or change on the way.
 * @type {(start: number, end: number, pixels: number, locale: Locale) =>
 *   {t: number, label: string, midnight: boolean}[]}
 */
export function timeTicks(start, end, pixels, locale) {
  const wanted = ((end - start) / HOUR_S) * (TICK_PIXELS / pixels);
  const hours = TICK_HOURS.find((choice) => choice >= wanted) ?? 24;
  const ticks = [];
  for (let t = Math.ceil(start / STEP_S) * STEP_S; t <= end;) {
    const minute = locale.minuteOfDay(t);
    if (minute % (60 * hours) === 0) {
      ticks.push({ t, label: locale.date(t, minute ? "hour" : "day"), midnight: !minute });
    }
    t += HOUR_S - (minute % 60) * 60;
  }
  return ticks;
}
