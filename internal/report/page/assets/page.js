"use strict";

// What the other scripts share. Each of them has a scope of its own.

const all = (root, selector) => [...root.querySelectorAll(selector)];

// Scrolls to an element, and hands the keyboard to a control.
function land(target, control) {
  // The browser's own jump comes first, and would take the focus away again.
  setTimeout(() => {
    target.scrollIntoView();
    control.focus({ preventScroll: true });
  });
}

// A Fragment keeps named state in the URL, as in #run=2&step=5&tab=focused, so that a reload or a link restores it.
// The names that were set last stand first. A plain #id is a link to an element, and forgets nothing.
class Fragment {
  #state = new URLSearchParams();

  get(name) {
    return this.#state.get(name);
  }

  // Sets some names, or drops those that are null. It adds nothing to the browser's history.
  set(values) {
    const others = [...this.#state].filter(([name]) => !Object.hasOwn(values, name));
    this.#state = new URLSearchParams([...Object.entries(values), ...others].filter(([, value]) => value !== null));
    history.replaceState(null, "", `#${this.#state}`);
  }

  // Calls restore(value, leads, state) now and whenever the URL brings a value for the name. Anybody may have typed
  // that value. Leads says that the name stands first, and so that its element is the one to land on.
  onState(name, restore) {
    this.#watch(() => {
      const state = new URLSearchParams(location.hash.slice(1));
      if (!location.hash.includes("=") || !state.has(name)) return;
      this.#state = state;
      restore(state.get(name), state.keys().next().value === name, state);
    });
  }

  // Calls follow(element) now and whenever a link leads to an element of the page.
  onLink(follow) {
    const visit = () => {
      const target = document.getElementById(location.hash.slice(1));
      if (target) follow(target);
    };
    this.#watch(visit);
    // A link to the place that the URL already names changes nothing in it.
    addEventListener("click", (event) => event.target.closest("a")?.hash === location.hash && visit());
  }

  #watch(read) {
    addEventListener("hashchange", read);
    read();
  }
}

const fragment = new Fragment();

document.documentElement.classList.add("has-script");
