// Panels on one time axis, with one cursor for mouse, touch and keyboard.

/** @import { ChartSpec, Series } from "../types.js" */
/** @import { Locale } from "../localize.js" */
/** @import { Frame } from "./panel.js" */
import { html, setChildren } from "../dom.js";
import { STEP_S } from "../points.js";
import { drawPanel, marker } from "./panel.js";
import { timeTicks } from "./scales.js";

const AXIS_PIXELS = 32;
/** @type {Record<string, number | undefined>} */
const KEY_STEPS = { ArrowLeft: -1, ArrowRight: 1, PageUp: -4, PageDown: 4 };

export class Chart {
  #panels = html("div");
  #tooltip = html("div", { class: "tooltip", role: "status" });
  element = html("div", { class: "chart", role: "group" }, this.#panels, this.#tooltip);
  /** @type {{spec: ChartSpec, locale: Locale} | undefined} */
  #shown;
  /** @type {Frame | undefined} */
  #frame;
  /** @type {number | undefined} */
  #cursorS;

  constructor() {
    const { element } = this;
    element.addEventListener("pointerdown", this.#point);
    element.addEventListener("pointermove", this.#point);
    // A finger hides what it points at, so its values stay until a touch elsewhere.
    element.addEventListener("pointerleave", (event) => {
      if (event.pointerType !== "touch") this.release();
    });
    element.addEventListener("pointercancel", this.release);
    element.addEventListener("blur", this.release);
    element.addEventListener("keydown", this.#key);
  }

  /**
   * @param {ChartSpec | undefined} spec
   * @param {Locale} locale
   */
  show(spec, locale) {
    this.#shown = spec && { spec: withinRange(spec), locale };
    this.element.hidden = !spec;
    this.element.tabIndex = 0;
    this.element.setAttribute("aria-label", spec?.label ?? "");
    this.#draw();
  }

  /** Draw again if the width has changed. */
  fit() {
    if (this.element.clientWidth !== this.#frame?.width) this.#draw();
  }

  release = () => {
    window.removeEventListener("pointerdown", this.#touchElsewhere);
    this.#moveCursor(undefined);
  };

  #draw() {
    const width = this.element.clientWidth;
    this.#frame = undefined;
    if (!this.#shown || width < 4 * AXIS_PIXELS) return setChildren(this.#panels);
    const { spec, locale } = this.#shown;
    const { start, end, now, panels } = spec;
    if (end <= start || !panels.length) {
      setChildren(this.#panels, html("p", { class: "empty" }, locale.text("no_history")));
      return this.release();
    }
    const twoAxes = panels.some((panel) => panel.series.some((series) => series.right));
    const [left, right] = [AXIS_PIXELS, width - (twoAxes ? AXIS_PIXELS : 8)];
    /** @param {number} t */
    const x = (t) => left + ((right - left) * (t - start)) / (end - start);
    const frame = {
      width,
      left,
      right,
      x,
      now,
      ticks: timeTicks(start, end, right - left, locale),
    };
    this.#frame = frame;
    setChildren(this.#panels, ...panels.map((panel, row) => drawPanel(panel, frame, locale, !row)));
    this.#moveCursor(this.#cursorS);
  }

  /** @param {PointerEvent} event */
  #point = (event) => {
    if (!this.#shown || !this.#frame) return;
    const { start, end } = this.#shown.spec;
    const { left, right, width } = this.#frame;
    const box = this.element.getBoundingClientRect();
    const x = ((event.clientX - box.left) * width) / box.width;
    // On a narrow card the values would cover the panel that is pointed at.
    this.#tooltip.classList.toggle("low", event.clientY < box.top + box.height / 2);
    this.#moveCursor(start + ((end - start) * (x - left)) / (right - left));
    window.addEventListener("pointerdown", this.#touchElsewhere);
  };

  /** @param {PointerEvent} event */
  #touchElsewhere = (event) => {
    if (!event.composedPath().includes(this.element)) this.release();
  };

  /** @param {KeyboardEvent} event */
  #key = (event) => {
    const steps = KEY_STEPS[event.key];
    if (event.key === "Escape") this.release();
    if (!steps || !this.#shown) return;
    event.preventDefault();
    const { now, end } = this.#shown.spec;
    this.#moveCursor(this.#cursorS === undefined ? (now ?? end) : this.#cursorS + steps * STEP_S);
  };

  /** @param {number | undefined} timeS */
  #moveCursor(timeS) {
    const [shown, frame] = [this.#shown, this.#frame];
    this.#cursorS = undefined;
    this.element.classList.toggle("pointing", Boolean(timeS && shown && frame));
    if (!timeS || !shown || !frame) return setChildren(this.#tooltip);
    const { spec, locale } = shown;
    const t = Math.round(Math.min(Math.max(timeS, spec.start), spec.end) / STEP_S) * STEP_S;
    const x = frame.x(t);
    this.#cursorS = t;
    for (const line of this.#panels.querySelectorAll(".cursor")) {
      line.setAttribute("transform", `translate(${x})`);
    }
    const rows = spec.panels.flatMap((panel) => panel.series.flatMap((one) => tooltipRow(one, t)));
    setChildren(this.#tooltip, html("h2", {}, locale.date(t, "full")), ...rows);
    const size = this.#tooltip.offsetWidth;
    const beside = x > frame.width / 2 ? x - size - 12 : x + 12;
    this.#tooltip.style.left = `${Math.max(Math.min(beside, frame.width - size), 0)}px`;
  }
}

/** Without points outside the time range, and whatever that leaves empty. @param {ChartSpec} spec */
function withinRange(spec) {
  /** @param {Series} series */
  const cut = (series) => ({
    ...series,
    points: series.points.filter(({ t }) => t >= spec.start && t <= spec.end),
  });
  const panels = spec.panels.map((panel) => ({
    ...panel,
    series: panel.series.map(cut).filter(({ points }) => points.some(({ y }) => y !== null)),
  }));
  return { ...spec, panels: panels.filter((panel) => panel.series.length) };
}

/** @type {(series: Series, t: number) => HTMLElement[]} */
function tooltipRow(series, t) {
  const { y, top } = series.points.find((point) => point.t === t) ?? {};
  if (typeof y !== "number" || (series.skipZero && !y)) return [];
  const value =
    typeof top === "number" ? `${series.format(y)} – ${series.format(top)}` : series.format(y);
  const cells = [marker(series), html("span", {}, series.label), html("b", {}, value)];
  return [html("div", { "data-series": series.key }, ...cells)];
}
