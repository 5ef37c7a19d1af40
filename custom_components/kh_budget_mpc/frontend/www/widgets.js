// Parts that keep their state, and the keyboard's focus, while the card redraws every minute.

/** @import { Child } from "./dom.js" */
import { html, setChildren } from "./dom.js";

/** A section that the reader opens and closes. */
export class Disclosure {
  #title = html("summary");
  #body = html("div");
  element = /** @type {HTMLDetailsElement} */ (html("details", {}, this.#title, this.#body));

  /** Without a title it is hidden. @type {(title?: string, ...children: Child[]) => void} */
  show(title, ...children) {
    this.element.hidden = !title;
    this.#title.textContent = title ?? "";
    setChildren(this.#body, ...children);
  }
}

/**
 * @typedef {object} Option
 * @property {string} key
 * @property {string} label The button's name for a screen reader, and its text if it has no other.
 * @property {Child[]} [content]
 * @property {boolean} [pressed]
 */

/** A row of buttons. */
export class Buttons {
  /** @type {Map<string, HTMLElement>} */
  #buttons = new Map();
  #choose;

  /**
   * @param {string} className
   * @param {(key: string) => void} choose
   */
  constructor(className, choose) {
    this.element = html("div", { class: className, role: "group" });
    this.#choose = choose;
  }

  /** @param {Option[]} options */
  show(options) {
    if (String(options.map(({ key }) => key)) !== String([...this.#buttons.keys()])) {
      this.#buttons = new Map(options.map(({ key }) => [key, this.#button(key)]));
      setChildren(this.element, ...this.#buttons.values());
    }
    for (const { key, label, content, pressed } of options) {
      const button = /** @type {HTMLElement} */ (this.#buttons.get(key));
      button.ariaLabel = content ? label : null;
      button.ariaPressed = pressed === undefined ? null : String(pressed);
      setChildren(button, ...(content ?? [label]));
    }
  }

  /** @param {string} key */
  #button(key) {
    const button = html("button", { "data-key": key });
    button.addEventListener("click", () => this.#choose(key));
    return button;
  }
}
