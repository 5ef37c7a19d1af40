// One panel: its grid, axes, series and legend.

/** @import { Panel, Point, Series } from "../types.js" */
/** @import { Locale } from "../localize.js" */
/** @import { Scale } from "./scales.js" */
import { html, svg } from "../dom.js";
import { STEP_S } from "../points.js";
import { valueScale } from "./scales.js";

const TOP = 24;
const BOTTOM = 22;

/**
 * The time axis, which all panels share.
 * @typedef {object} Frame
 * @property {number} width
 * @property {number} left
 * @property {number} right
 * @property {(t: number) => number} x
 * @property {{t: number, label: string, midnight: boolean}[]} ticks
 * @property {number | undefined} now
 */

/** @type {(panel: Panel, frame: Frame, locale: Locale, first: boolean) => HTMLElement} */
export function drawPanel(panel, frame, locale, first) {
  const { left, right, x } = frame;
  const bottom = TOP + panel.height;
  /** @param {boolean} side */
  const on = (side) => panel.series.filter((series) => Boolean(series.right) === side);
  const main = valueScale(panel.left, on(false), Math.max(3, Math.round(panel.height / 24)));
  // With as many intervals as the left axis, the right one shares its grid lines.
  const intervals = Math.max(main.ticks.length - 1, 2);
  const second =
    panel.right && on(true).length && valueScale(panel.right, on(true), intervals, true);
  /** @type {(scale: Scale) => (value: number) => number} */
  const toY = (scale) => (value) =>
    bottom - (panel.height * (Math.max(value, scale.low) - scale.low)) / (scale.high - scale.low);
  /** @type {(scale: Scale, side: string, at: number, unit: string, unitAt: number) => SVGElement} */
  const axis = (scale, side, at, unit, unitAt) =>
    svg(
      "g",
      { class: `axis ${side}` },
      svg("text", { class: "unit", x: unitAt, y: TOP - 12 }, unit),
      ...scale.ticks.map((tick) =>
        svg(
          "text",
          { class: "tick", x: at, y: toY(scale)(tick) },
          locale.number(tick, scale.digits),
        ),
      ),
    );
  const grid = [
    ...main.ticks.map((tick) => `M${left},${Math.round(toY(main)(tick)) + 0.5}H${right}`),
    ...frame.ticks.map(({ t }) => `M${Math.round(x(t)) + 0.5},${TOP}V${bottom}`),
  ];
  const nowX = frame.now && x(frame.now);
  const picture = svg(
    "svg",
    { width: frame.width, height: bottom + BOTTOM, "aria-hidden": "true" },
    svg("path", { class: "grid", d: grid.join("") }),
    axis(main, "left", left - 6, panel.left.unit, 0),
    second ? axis(second, "right", right + 6, panel.right?.unit ?? "", frame.width) : null,
    ...frame.ticks.map(({ t, label, midnight }) =>
      svg("text", { class: midnight ? "time day" : "time", x: x(t), y: bottom + 13 }, label),
    ),
    ...panel.series.map((one) => drawSeries(one, frame, toY((one.right && second) || main))),
    nowX ? svg("path", { class: "now", d: `M${nowX},${TOP - 4}V${bottom}` }) : null,
    nowX && first && nowX > left + 24
      ? svg("text", { class: "time day", x: nowX, y: TOP - 12 }, locale.text("now"))
      : null,
    svg("line", { class: "cursor", y1: TOP, y2: bottom }),
  );
  const listed = panel.series.filter((series) => !series.unlisted);
  const legend = listed.map((series) => html("li", {}, marker(series), series.label));
  return html("div", { class: "panel" }, picture, html("ul", { class: "legend" }, ...legend));
}

/** A sample of how the series is drawn. @param {Series} series */
export function marker({ color, fill, stroke = "solid" }) {
  const kind = fill && stroke !== "solid" ? "area" : stroke;
  const style = `--color: var(--kh-${color}); --fill: ${Math.min((fill ?? 0) + 0.15, 1)}`;
  return html("i", { class: `marker ${kind}`, style });
}

/** @type {(series: Series, frame: Frame, y: (value: number) => number) => SVGElement} */
function drawSeries(series, { x }, y) {
  /** @type {(run: Point[], value: (point: Point) => number | null | undefined) => string[]} */
  const trace = (run, value) =>
    run.flatMap((point) =>
      (series.stepped ? [point.t, point.t + STEP_S] : [point.t]).map(
        (t) => `${x(t).toFixed(1)},${y(value(point) ?? 0).toFixed(1)}`,
      ),
    );
  const edges = runs(series).map((run) => ({
    line: trace(run, (point) => point.y).join("L"),
    back: trace(run, (point) => point.top)
      .reverse()
      .join("L"),
  }));
  const { fill, stroke = "solid" } = series;
  return svg(
    "g",
    { "data-series": series.key, style: `color: var(--kh-${series.color})` },
    fill
      ? svg("path", {
          class: "area",
          "fill-opacity": fill,
          d: edges.map(({ line, back }) => `M${line}L${back}Z`).join(""),
        })
      : null,
    stroke !== "none" &&
      svg("path", { class: `line ${stroke}`, d: edges.map(({ line }) => `M${line}`).join("") }),
  );
}

/** Stretches without a gap: missing data is never bridged. @param {Series} series */
function runs({ points, band }) {
  /** @type {Point[][]} */
  const found = [];
  let expected = NaN;
  for (const point of points) {
    if (point.y === null || (band && point.top === null)) continue;
    if (point.t !== expected) found.push([]);
    found.at(-1)?.push(point);
    expected = point.t + STEP_S;
  }
  return found;
}
