// What all cards share: the subscription, the zone tabs and the layout of a view.

/** @import { CardConfig, Data, Hass, Headline, Problem, Summary, View } from "./types.js" */
import { Chart } from "./chart/chart.js";
import { html, setChildren } from "./dom.js";
import { checkConfig, configForm } from "./editor.js";
import { subscribe } from "./feed.js";
import { Locale } from "./localize.js";
import { readinessList, readinessTitle } from "./readiness.js";
import { STYLES } from "./styles.js";
import { Disclosure } from "./widgets.js";

export class Card extends HTMLElement {
  /** Hours of history. A card without a chart over time has none. @type {number | undefined} */
  static defaultHours;
  static wantsMoney = false;
  static opensReadiness = false;

  /** @type {CardConfig | undefined} */
  #config;
  /** @type {Hass | undefined} */
  #hass;
  /** @type {Locale | undefined} */
  #locale;
  /** @type {Data | Problem} */
  #state = "loading";
  /** @type {string | undefined} */
  #zoneId;
  /** @type {(() => void) | undefined} */
  #unsubscribe;
  #shownTabs = "";
  #title = html("h1", { class: "title" });
  #tabs = html("div", { class: "tabs" });
  #summary = html("div", { class: "summary" });
  #footer = html("div", { class: "credit" });
  #chart = new Chart();
  #body = html("div");
  #footnote = html("p", { class: "small" });
  #readiness = new Disclosure();
  #explained = new Disclosure();
  /** @type {string | undefined} */
  #shownMode;
  #resizing = new ResizeObserver(() => requestAnimationFrame(() => this.#chart.fit()));

  constructor() {
    super();
    const parts = [this.#title, this.#tabs, this.#summary, this.#chart.element, this.#body];
    parts.push(this.#footnote, this.#readiness.element, this.#explained.element, this.#footer);
    this.attachShadow({ mode: "open" }).append(
      html("style", {}, STYLES),
      html("ha-card", {}, html("div", { class: "content" }, ...parts)),
    );
  }

  static getStubConfig() {
    return {};
  }

  static getConfigForm() {
    return configForm(this.defaultHours, !this.wantsMoney);
  }

  /**
   * What to show. Each card supplies this.
   * @abstract
   * @param {Data} _data
   * @param {Locale} _locale
   * @returns {View}
   */
  view(_data, _locale) {
    throw new Error("Not implemented");
  }

  /** @param {CardConfig} config */
  setConfig(config) {
    checkConfig(config);
    this.#config = config;
    this.#connect();
    this.#render();
  }

  /** Set at every state change in the house, so it must be cheap. @param {Hass} hass */
  set hass(hass) {
    const reconnect = hass.connection !== this.#hass?.connection;
    this.#hass = hass;
    if (reconnect) this.#connect();
    if (!this.#locale || this.#locale.isStale(hass)) {
      this.#locale = new Locale(hass);
      this.#render();
    }
  }

  /** Draw again, after a change that the card itself keeps. */
  redraw() {
    this.#render();
  }

  /** One websocket command. @param {object} message */
  async ask(message) {
    return this.#hass?.connection.sendMessagePromise(message);
  }

  /**
   * Call an action as the signed-in user. Home Assistant shows a refusal itself.
   * @type {(domain: string, action: string, data: object) => Promise<boolean>}
   */
  async act(domain, action, data) {
    try {
      await this.#hass?.callService(domain, action, data);
      return true;
    } catch {
      return false;
    }
  }

  get #kind() {
    return /** @type {typeof Card} */ (this.constructor);
  }

  getCardSize() {
    return Math.ceil(this.offsetHeight / 50) || 10;
  }

  getGridOptions() {
    return { columns: 12, min_columns: 9 };
  }

  connectedCallback() {
    this.#resizing.observe(this);
    this.#connect();
  }

  disconnectedCallback() {
    this.#resizing.disconnect();
    this.#chart.release();
    this.#connect();
  }

  #connect() {
    this.#unsubscribe?.();
    this.#unsubscribe = undefined;
    if (!this.isConnected || !this.#hass || !this.#config) return;
    const { defaultHours, wantsMoney } = this.#kind;
    const request = {
      device_id: this.#config.device || undefined,
      zone_id: this.#zoneId,
      hours: this.#config.hours_to_show ?? defaultHours ?? 1,
      money: wantsMoney || undefined,
    };
    this.#unsubscribe = subscribe(this.#hass.connection, request, (state) => {
      this.#state = state;
      this.#render();
    });
  }

  #render() {
    const [locale, state] = [this.#locale, this.#state];
    if (!locale) return;
    this.#title.textContent = String(this.#config?.title ?? "");
    if (typeof state === "string") {
      const waiting = state === "loading";
      const icon = waiting ? "mdi:timer-sand" : "mdi:alert-circle-outline";
      this.#renderTabs(undefined, locale);
      setChildren(
        this.#summary,
        headline({ tone: waiting ? "idle" : "warning", icon, text: locale.text(state) }),
      );
      this.#chart.show(undefined, locale);
      this.#renderBelow(undefined, undefined, locale);
      return;
    }
    const view = this.view(state, locale);
    this.#renderTabs(state.summary, locale);
    setChildren(
      this.#summary,
      headline(view.headline),
      ...view.notes.map((note) => html("p", { class: "note" }, note)),
      view.figures.length > 0 && html("dl", { class: "figures" }, ...view.figures.map(figure)),
      view.caption && html("p", { class: "small" }, view.caption),
    );
    this.#chart.show(view.chart, locale);
    this.#renderBelow(view, state.summary, locale);
  }

  /**
   * All that comes under the chart.
   * @param {View | undefined} view
   * @param {Summary | undefined} summary
   * @param {Locale} locale
   */
  #renderBelow(view, summary, locale) {
    // Putting the same element in again would take the keyboard's focus away.
    if (this.#body.firstChild !== view?.body) setChildren(this.#body, view?.body);
    this.#footnote.textContent = view?.footnote ?? "";
    const wanted = this.#config?.show_readiness ?? !this.#kind.wantsMoney;
    const checks = (wanted && summary?.readiness) || [];
    const title = checks.length ? readinessTitle(checks, locale) : undefined;
    this.#readiness.show(title, readinessList(checks, locale));
    if (summary && summary.mode !== this.#shownMode) {
      this.#shownMode = summary.mode;
      this.#readiness.element.open = this.#kind.opensReadiness && summary.mode === "shadow";
    }
    const terms = (view?.explained ?? []).map(([term, meaning]) =>
      html("p", { class: "detail" }, html("b", {}, term), ` ${meaning}`),
    );
    this.#explained.show(terms.length ? locale.text("explained") : undefined, ...terms);
    setChildren(this.#footer, ...(view?.credit ? credit(locale) : []));
  }

  /**
   * @param {Summary | undefined} summary
   * @param {Locale} locale
   */
  #renderTabs(summary, locale) {
    const zones = summary && summary.zones.length > 1 ? summary.zones : [];
    const overspent = locale.text("over_budget");
    const shown = JSON.stringify([zones, summary?.zone_id, overspent]);
    // Rebuilding them every minute would take the keyboard's focus away.
    if (shown === this.#shownTabs) return;
    this.#shownTabs = shown;
    const hadFocus = this.#tabs.matches(":focus-within");
    const tabs = zones.map((zone) => {
      const tab = html(
        "button",
        { "aria-pressed": String(zone.id === summary?.zone_id) },
        zone.overspent && html("i", { role: "img", "aria-label": overspent, title: overspent }),
        zone.name,
      );
      tab.addEventListener("click", () => {
        this.#zoneId = zone.id;
        this.#connect();
      });
      return tab;
    });
    setChildren(this.#tabs, ...tabs);
    if (hadFocus) tabs.find((tab) => tab.getAttribute("aria-pressed") === "true")?.focus();
  }
}

/** @param {Headline} headline */
function headline({ tone, icon, text, detail, progress }) {
  return html(
    "div",
    { class: `headline ${tone}` },
    html("div", { class: "badge" }, html("ha-icon", { icon })),
    html(
      "div",
      { class: "words" },
      html("p", { class: "sentence" }, text),
      detail && html("p", { class: "detail" }, detail),
      progress !== undefined && html("progress", { max: 1, value: progress, "aria-label": text }),
    ),
  );
}

/** @param {View["figures"][number]} figure */
function figure({ key, label, value, unit }) {
  return html(
    "div",
    { "data-figure": key },
    html("dt", {}, label),
    html("dd", {}, html("b", {}, value), unit && ` ${unit}`),
  );
}

/** @param {Locale} locale */
function credit(locale) {
  /** @type {(href: string, text: string) => HTMLElement} */
  const link = (href, text) => html("a", { href, target: "_blank", rel: "noreferrer" }, text);
  return [
    link("https://open-meteo.com/", locale.text("credit")),
    " · ",
    link("https://creativecommons.org/licenses/by/4.0/", "CC BY 4.0"),
  ];
}
