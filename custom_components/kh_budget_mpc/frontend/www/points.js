// Columns from the server as points for the charts.

/** @import { Point, Value } from "./types.js" */

export const STEP_S = 900;
export const STEPS_PER_DAY = 96;

/** @typedef {(value: number) => number} Convert */

/** @type {(value: Value | undefined, convert: Convert) => Value} */
export const converted = (value, convert) =>
  value === null || value === undefined ? null : convert(value);

/** @type {(times: number[], values: Value[], convert?: Convert) => Point[]} */
export const points = (times, values, convert = (value) => value) =>
  times.map((t, row) => ({ t, y: converted(values[row], convert) }));

/** @type {(times: number[], low: Value[], high: Value[], convert: Convert) => Point[]} */
export const band = (times, low, high, convert) =>
  points(times, low, convert).map((point, row) => ({
    ...point,
    top: converted(high[row], convert),
  }));

/** The times of these rows, a step apart. @type {(firstS: number, rows: Value[]) => number[]} */
export const grid = (firstS, rows) => rows.map((_, row) => firstS + row * STEP_S);

/** @type {(values: Value[], offsets: Value[], sign: number) => Value[]} */
export const shifted = (values, offsets, sign) =>
  values.map((value, row) =>
    value === null ? null : converted(offsets[row], (offset) => value + sign * offset),
  );

/** The past up to where the future takes over. @type {(past: Point[], future: Point[]) => Point[]} */
export const joined = (past, future) => [
  ...past.filter(({ t }) => t < (future[0]?.t ?? Infinity)),
  ...future,
];
