// Stands in for the dashboard just after set-up: it loads the cards, then asks for the real one.

/** @import { Hass } from "./types.js" */
import "./register.js";

class Opener extends HTMLElement {
  #asked = false;

  /** @param {Hass} hass */
  set hass(hass) {
    if (this.#asked) return;
    this.#asked = true;
    hass.connection.sendMessagePromise({ type: "kh_budget_mpc/open_dashboard" }).catch(() => {
      this.#asked = false;
    });
  }
}

customElements.define("kh-budget-mpc-opener", Opener);
