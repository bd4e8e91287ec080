// What the other scripts share. The underscore makes it load first.
window.dash_clientside = { ...window.dash_clientside, rulecurve: {} };
window.rulecurve = {
  widgets: {},

  // Children that are strings become text, never markup.
  element(name, attributes = {}, ...children) {
    const drawn = ["svg", "g", "path", "polyline", "circle", "text", "title"].includes(name);
    const node = drawn ? document.createElementNS("http://www.w3.org/2000/svg", name) : document.createElement(name);
    for (const [key, value] of Object.entries(attributes)) {
      if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
      else node.setAttribute(key, value);
    }
    node.append(...children);
    return node;
  },

  // To a store that a callback listens to. The time makes the same value count again.
  send(store, value, text = "") {
    dash_clientside.set_props(store, { data: { value, text, at: Date.now() } });
  },
};

// Fills each place made by `components.controls.widget`, whenever Dash sends it anew.
rulecurve.buildWidgets = () => {
  for (const host of document.querySelectorAll("[data-widget]")) {
    const build = rulecurve.widgets[host.dataset.widget];
    if (build && host.builtFrom !== host.dataset.spec) {
      host.builtFrom = host.dataset.spec;
      build(host, JSON.parse(host.dataset.spec));
    }
  }
};
new MutationObserver(rulecurve.buildWidgets).observe(document.documentElement, { subtree: true, childList: true, attributeFilter: ["data-spec"] });
