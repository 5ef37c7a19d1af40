// The one module that Home Assistant loads.

// The frontend swaps the element registry while it starts, and forgets what was defined before.
// So the cards' classes are not even created until its own root element exists.
const started = document.querySelector("home-assistant")
  ? customElements.whenDefined("home-assistant")
  : Promise.resolve();

started.then(() => import("./register.js"));

export {};
