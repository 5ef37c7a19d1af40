// Words, numbers, units and times as the user's profile asks for them.

/** @import { Hass, Value } from "./types.js" */
import { de } from "./translations/de.js";
import { en } from "./translations/en.js";
import { fr } from "./translations/fr.js";

/** @typedef {keyof typeof en} TextKey */

/** @type {Record<string, typeof en | undefined>} */
const TRANSLATIONS = { de, en, fr };

/** Locales that write numbers in each of the profile's styles. @type {Record<string, string>} */
const NUMBER_LOCALES = {
  comma_decimal: "en-US",
  decimal_comma: "de",
  space_comma: "fr",
  quote_decimal: "de-CH",
  none: "en-US",
};

/** @param {string} language */
const wordsFor = (language) => TRANSLATIONS[language.split("-")[0] ?? ""] ?? en;

/** For the picker and the editor, which are given no `hass`. @param {TextKey} key */
export const pageText = (key) => wordsFor(document.documentElement.lang)[key];

export class Locale {
  /** @type {Map<string, Intl.NumberFormat>} */
  #numberFormats = new Map();
  #hass;
  #words;
  #numberLocale;
  #dates;
  #language;

  /** @param {Hass} hass */
  constructor(hass) {
    const { language, number_format, time_format, time_zone } = hass.locale;
    this.#hass = hass;
    this.#language = language;
    this.serverTime = time_zone === "server";
    this.#words = wordsFor(language);
    this.#numberLocale =
      number_format === "system" ? undefined : (NUMBER_LOCALES[number_format] ?? language);
    const timeZone = time_zone === "server" ? hass.config.time_zone : undefined;
    const usual = new Intl.DateTimeFormat(time_format === "system" ? undefined : language, {
      hour: "numeric",
    }).resolvedOptions().hour12;
    const twelve = time_format === "12" || (time_format !== "24" && usual);
    /** @type {(options: Intl.DateTimeFormatOptions, locale?: string) => Intl.DateTimeFormat} */
    const dates = (options, locale = language) =>
      new Intl.DateTimeFormat(locale, { timeZone, hourCycle: twelve ? "h12" : "h23", ...options });
    const time = /** @type {const} */ ({ hour: "numeric", minute: "2-digit" });
    this.#dates = {
      time: dates(time),
      hour: dates(twelve ? { hour: "numeric" } : time),
      day: dates({ weekday: "short" }),
      dayTime: dates({ weekday: "short", ...time }),
      full: dates({ weekday: "short", day: "numeric", month: "short", ...time }),
      clock: dates({ ...time, hourCycle: "h23" }, "en-GB"),
    };
    this.fahrenheit = hass.config.unit_system.temperature === "°F";
    this.temperatureUnit = this.fahrenheit ? "°F" : "°C";
    this.differenceUnit = this.fahrenheit ? "°F" : "K";
    this.currency = currencySymbol(language, hass.config.currency);
    this.priceUnit = `${this.currency}/kWh`;
  }

  /** Whether a newer `hass` would format anything differently. @param {Hass} hass */
  isStale(hass) {
    const old = this.#hass;
    return (
      old.locale !== hass.locale || old.config !== hass.config || old.localize !== hass.localize
    );
  }

  /**
   * @param {TextKey} key
   * @param {Record<string, string>} values
   */
  text(key, values = {}) {
    return this.#words[key].replace(/\{(\w+)\}/g, (_, name) => values[name] ?? "");
  }

  /**
   * For a key that the server chose, which a page loaded before an update may not know.
   * @param {string} key
   * @param {Record<string, string>} values
   */
  anyText(key, values = {}) {
    const known = key in this.#words;
    return known ? this.text(/** @type {TextKey} */ (key), values) : key.replaceAll("_", " ");
  }

  /** @param {string[]} names */
  list(names) {
    return new Intl.ListFormat(this.#language).format(names);
  }

  /** Hours, or from two days on days; `rough` rounds up to whole ones. @param {number} hours */
  duration(hours, rough = false) {
    const [unit, value] = hours < 48 ? ["hour", hours] : ["day", hours / 24];
    const options = { style: "unit", unit, unitDisplay: "long", maximumFractionDigits: 1 };
    const format = new Intl.NumberFormat(this.#language, /** @type {object} */ (options));
    return format.format(rough ? Math.ceil(value) : value);
  }

  /** An amount in the household's currency. @param {number} value */
  money = (value, signed = false) => {
    const number = this.number(value, 2, signed);
    return this.#words === en && this.currency.length === 1
      ? number.replace(/^[-+]?/, (sign) => sign + this.currency)
      : `${number}\u00a0${this.currency}`;
  };

  /** A day or month, given as 2027-01-31 or 2027-01. @param {string} key */
  period(key, short = false) {
    /** @type {Intl.DateTimeFormatOptions} */
    let options = short ? { month: "narrow" } : { month: "long", year: "numeric" };
    if (key.length > 7) {
      if (short) return String(Number(key.slice(8)));
      options = { weekday: "short", day: "numeric", month: "short" };
    }
    return new Date(key).toLocaleDateString(this.#language, { ...options, timeZone: "UTC" });
  }

  /**
   * The wording of one of our sensors' states, which the integration translates.
   * @param {string} sensor
   * @param {string} state
   */
  state(sensor, state) {
    const key = `component.kh_budget_mpc.entity.sensor.${sensor}.state.${state}`;
    return this.#hass.localize(key) || state.replaceAll("_", " ");
  }

  /**
   * @param {Value | undefined} value
   * @param {number} digits
   */
  number(value, digits, signed = false) {
    if (value === null || value === undefined) return "–";
    const key = `${digits}${signed}`;
    const format =
      this.#numberFormats.get(key) ??
      new Intl.NumberFormat(this.#numberLocale, {
        minimumFractionDigits: digits,
        maximumFractionDigits: digits,
        signDisplay: signed ? "exceptZero" : "auto",
        useGrouping: this.#hass.locale.number_format !== "none",
      });
    this.#numberFormats.set(key, format);
    // What rounds to zero has no minus sign.
    return format.format(Math.abs(value) < 0.5 / 10 ** digits ? 0 : value);
  }

  /** @type {(unit: string, digits: number) => (value: number) => string} */
  quantity = (unit, digits) => (value) => `${this.number(value, digits)}\u00a0${unit}`;

  /** @param {number} celsius */
  temperature = (celsius) => (this.fahrenheit ? celsius * 1.8 + 32 : celsius);

  /** @param {number} kelvin */
  difference = (kelvin) => (this.fahrenheit ? kelvin * 1.8 : kelvin);

  /**
   * @param {number} timeS
   * @param {"time" | "hour" | "day" | "dayTime" | "full"} style
   */
  date(timeS, style) {
    return this.#dates[style].format(timeS * 1000);
  }

  /** The wall clock's minutes since midnight. @param {number} timeS */
  minuteOfDay(timeS) {
    const [hour = 0, minute = 0] = this.#dates.clock
      .format(timeS * 1000)
      .split(":")
      .map(Number);
    return hour * 60 + minute;
  }
}

/** @type {(language: string, currency: string) => string} */
function currencySymbol(language, currency) {
  try {
    const parts = new Intl.NumberFormat(language, { style: "currency", currency }).formatToParts(0);
    return parts.find((part) => part.type === "currency")?.value ?? currency;
  } catch {
    return currency;
  }
}
