// What a household changes from day to day: the mode, the budget, a boost, and time away.

/** @import { Data, Headline, Summary, View } from "./types.js" */
/** @import { Locale } from "./localize.js" */
import { Card } from "./card.js";
import { html } from "./dom.js";
import { STEPS_PER_DAY } from "./points.js";
import { statusHeadline, statusNotes, thermostatNote } from "./status.js";
import { Buttons } from "./widgets.js";

const MODES = /** @type {const} */ (["off", "shadow", "active"]);

export class ControlsCard extends Card {
  /** @override */
  static opensReadiness = true;

  /** @type {Summary | undefined} */
  #summary;
  #serverTime = true;
  #modes = new Buttons("segments", (option) =>
    this.act("select", "select_option", { entity_id: this.#summary?.mode_entity, option }),
  );
  #budgets = new Buttons("segments", (key) => {
    const alpha = this.#summary?.presets.find((preset) => preset.key === key)?.alpha_kh;
    this.act("kh_budget_mpc", "set_budget", { entity_id: this.#thermostats(), alpha });
  });
  #wishes = new Buttons("segments", (key) => this.#wish(key));
  #budgetLabel = html("h2");
  #khLine = html("p", { class: "small" });
  #returnLabel = html("span");
  #returnTime = /** @type {HTMLInputElement} */ (
    html("input", { type: "datetime-local", required: "" })
  );
  #confirm = html("button", { type: "submit" });
  #awayForm = html(
    "form",
    { class: "away", hidden: "" },
    html("label", {}, this.#returnLabel, this.#returnTime),
    this.#confirm,
  );
  #body = html(
    "div",
    { class: "stack" },
    this.#modes.element,
    this.#budgetLabel,
    this.#budgets.element,
    this.#khLine,
    this.#wishes.element,
    this.#awayForm,
  );

  constructor() {
    super();
    this.#awayForm.addEventListener("submit", async (event) => {
      event.preventDefault();
      // Without an offset the hub reads the time in its own zone, which is not always the reader's.
      const { value } = this.#returnTime;
      const until = this.#serverTime ? value : new Date(value).toISOString();
      const data = { entity_id: this.#thermostats(true), until };
      this.#awayForm.hidden = await this.act("kh_budget_mpc", "away_until", data);
    });
  }

  /**
   * @override
   * @param {Data} data
   * @param {Locale} locale
   * @returns {View}
   */
  view({ summary }, locale) {
    this.#summary = summary;
    this.#serverTime = locale.serverTime;
    const daily = locale.quantity(locale.text("kh_per_day"), 1);
    const { setting } = summary.thermostat;
    this.#modes.show(
      MODES.map((key) => ({
        key,
        label: locale.text(`mode_${key}`),
        pressed: key === summary.mode,
      })),
    );
    this.#budgetLabel.textContent = locale.text("budget_is", {
      amount: daily(summary.alpha_kh * STEPS_PER_DAY),
    });
    this.#budgets.show(
      summary.presets.map(({ key, alpha_kh }) => {
        const [name, amount] = [locale.text(`choice_${key}`), daily(alpha_kh * STEPS_PER_DAY)];
        const content = [name, html("small", {}, amount)];
        return {
          key,
          label: `${name}, ${amount}`,
          content,
          pressed: alpha_kh === summary.alpha_kh,
        };
      }),
    );
    this.#khLine.textContent = locale.text("kh_explained");
    this.#wishes.show(
      /** @type {const} */ (["boost", "away"]).map((key) => ({
        key,
        label: locale.text(setting === key ? `end_${key}` : `start_${key}`),
      })),
    );
    this.#returnLabel.textContent = locale.text("back_on");
    this.#confirm.textContent = locale.text("confirm_away");
    const wish = thermostatNote(summary, locale);
    return {
      headline: statusHeadline(summary, locale) ?? headline(summary, locale),
      // The headline says that we only watch.
      notes: [...statusNotes({ ...summary, mode: "active" }, locale), ...(wish ? [wish] : [])],
      figures: [],
      body: this.#body,
    };
  }

  /** @param {string} key */
  #wish(key) {
    const entity_id = this.#thermostats(key === "away");
    if (this.#summary?.thermostat.setting === key) {
      this.act("climate", "set_preset_mode", { entity_id, preset_mode: "comfort" });
    } else if (key === "boost") {
      this.act("kh_budget_mpc", "boost", { entity_id });
    } else {
      this.#awayForm.hidden = !this.#awayForm.hidden;
      this.#returnTime.focus();
    }
  }

  /** That of the zone on show. A household leaves all its zones at once. */
  #thermostats(all = false) {
    const { zones = [], zone_id } = this.#summary ?? {};
    return zones.flatMap(({ id, thermostat }) => ((all || id === zone_id) && thermostat) || []);
  }
}

/** @type {(summary: Summary, locale: Locale) => Headline} */
function headline({ mode }, locale) {
  const key = mode === "shadow" ? "watching" : "controlling";
  const [text, detail] = [locale.text(key), locale.text(`${key}_detail`)];
  return mode === "shadow"
    ? { tone: "info", icon: "mdi:eye-outline", text, detail }
    : { tone: "good", icon: "mdi:heat-pump-outline", text, detail };
}
