// What the other scripts share. The underscore makes it load first.
window.dash_clientside = { ...window.dash_clientside, rulecurve: {} };
const rulecurve = {
  /** @type {Record<string, (host: HTMLElement, spec: any) => unknown>} */
  widgets: {},

  /** Children that are strings become text, never markup.
   * @type {<Name extends keyof Tags>(name: Name, attributes?: Attributes, ...children: (Node | string)[]) => Tags[Name]} */
  element(name, attributes = {}, ...children) {
    const drawn = ["svg", "g", "path", "polyline", "circle", "text", "title"].includes(name);
    const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
    for (const [key, value] of Object.entries(attributes)) {
      if (key.startsWith("on")) node.addEventListener(key.slice(2), /** @type {EventListener} */ (value));
      else node.setAttribute(key, String(value));
    }
    node.append(...children);
    return /** @type {any} */ (node);
  },

  /** What must be there. @type {<Selector extends string>(selector: Selector, within?: ParentNode | null) => Found<Selector>} */
  find(selector, within = document) {
    const found = within?.querySelector(selector);
    if (!found) throw new Error(`The page has no ${selector}.`);
    return /** @type {any} */ (found);
  },

  /** Listens within all that match a selector, now or later.
   * @type {<Type extends keyof DocumentEventMap, Selector extends string>(type: Type, selector: Selector,
   *   listener: (found: Found<Selector>, event: DocumentEventMap[Type]) => void, capture?: boolean) => void} */
  on(type, selector, listener, capture = false) {
    document.addEventListener(type, (event) => {
      const found = event.target instanceof Element && event.target.closest(selector);
      if (found) listener(/** @type {any} */ (found), event);
    }, capture);
  },

  /** To a store that a callback listens to. The time makes the same value count again.
   * @param {string} store @param {unknown} value */
  send(store, value, text = "") {
    dash_clientside.set_props(store, { data: { value, text, at: Date.now() } });
  },

  /** Resolves to the key of the button that was pressed, or to null if the user declines. The first is the usual one.
   * @type {<Key extends string>(question: string, labels: Record<Key, string>, input?: HTMLInputElement, isRisky?: boolean) => Promise<Key | null>} */
  choose(question, labels, input, isRisky = false) {
    const { element } = rulecurve;
    const buttons = Object.entries(labels).map(([value, label], k) => element("button", { class: k ? "button" : "button primary", value }, label));
    const cancel = element("button", { class: "button", value: "" }, "Cancel");
    const dialog = element("dialog", { class: "ask" },
      element("form", { method: "dialog" }, element("p", {}, question), input ?? "", element("div", { class: "row" }, ...buttons, cancel)));
    document.body.append(dialog);
    dialog.showModal();
    if (input) input.select();
    else (isRisky ? cancel : buttons[0]).focus();
    return new Promise((resolve) => dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(/** @type {any} */ (dialog.returnValue || null));
    }));
  },

  // Fills each place made by `components.controls.widget`, whenever Dash sends it anew.
  buildWidgets() {
    for (const host of document.querySelectorAll("[data-widget]")) {
      const build = rulecurve.widgets[host.dataset.widget];
      if (build && host.builtFrom !== host.dataset.spec) {
        host.builtFrom = host.dataset.spec;
        build(host, JSON.parse(host.dataset.spec));
      }
    }
  },
};
new MutationObserver(rulecurve.buildWidgets).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-spec"] });
