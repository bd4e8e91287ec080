// Draws what components/schematic.py lays out. It can be zoomed and moved; and, where it edits a system, so can its
// parts, and a line drawn from one part's handle to another part links the two.
(() => {
  const { element } = rulecurve;
  const TOOLS = 20; // pixels kept free for the buttons
  const SHAPES = {
    reservoirs: { d: "M0,-15L19,14H-19Z", radius: 17 },
    reaches: { d: "M-19,-5H19V5H-19Z", radius: 9 },
    transfers: { d: "M0,-10L10,0L0,10L-10,0Z", radius: 11 },
    users: { d: "M-7,0a7,7 0 1 0 14,0a7,7 0 1 0 -14,0", radius: 8 },
  };
  const /** @type {Map<string | undefined, View | undefined>} */ views = new Map();  // that the user has chosen, by project: a save redraws the page

  class Schematic {
    links = element("g");
    sketch = element("path", { class: "sketch" });
    view = { x: 0, y: 0, scale: 1 };
    /** @type {Point & { from: Point, node?: Part, linking: boolean, moved?: boolean } | undefined} */ drag;

    /** @param {Found<".schematic">} host @param {SchematicSpec} spec */
    constructor(host, spec) {
      this.host = host;
      this.spec = spec;
      this.parts = spec.nodes.map((node) => this.part(node));
      this.scene = element("g", {}, this.links, ...this.parts, this.sketch);
      this.svg = element("svg", {
        role: "img", "aria-label": "Schematic of the system",
        onpointerdown: (event) => this.press(event),
        onpointermove: (event) => this.move(event),
        onpointerup: (event) => this.release(event),
        onpointercancel: () => this.abandon(),
        onwheel: (event) => this.wheel(event),
      }, this.scene);
      /** @type {(text: string, title: string, onclick: () => void) => Element} */
      const tool = (text, title, onclick) => element("button", { class: "button small", title, onclick }, text);
      host.replaceChildren(this.svg, element("div", { class: "row schematic-tools" },
        tool("+", "Zoom in", () => this.zoom(1.4)), tool("−", "Zoom out", () => this.zoom(1 / 1.4)),
        tool("Fit", "Show the whole system", () => this.choose())));
      host.schematic = this;
      this.chosen = views.get(spec.key);
      this.draw();
      if (!spec.changes) host.style.setProperty("--needs", `${this.scene.getBBox().height * 1.1 + 30 + TOOLS}px`);
      new ResizeObserver(() => this.fit()).observe(this.svg);
      this.fit();
      this.select(host.closest("[data-selected]")?.getAttribute("data-selected"));
    }

    part(/** @type {Part} */ node) {
      const longest = this.spec.longestLabel, isUser = node.kind === "users";
      const label = node.label.length > longest ? `${node.label.slice(0, longest - 1)}…` : node.label;
      const { d, radius } = SHAPES[node.kind];
      const place = isUser ? { x: 12, y: 4 } : { y: -radius - 3, "text-anchor": "middle" };
      const handle = element("circle", { class: "handle", cy: isUser ? 0 : radius + 4, cx: isUser ? -14 : 0, r: 6 },
        element("title", {}, "Drag to another part to link them"));
      const part = element("g", { class: `part ${node.kind}` },
        element("title", {}, node.note ? `${node.label} ${node.note}` : node.label),
        element("path", node.colour ? { d, style: `fill:${node.colour}` } : { d }),
        element("text", place, label), this.spec.changes ? handle : "");
      return Object.assign(part, { node });
    }

    draw() {
      for (const part of this.parts) part.setAttribute("transform", `translate(${part.node.x},${part.node.y})`);
      this.links.replaceChildren(...this.spec.links.map((link) => this.arrow(link)));
    }

    /** A link that would run through other parts on its way, or back along another, is bent aside. @param {Arrow} link */
    arrow({ from, to, kind, width, note }) {
      const a = this.spec.nodes[from], b = this.spec.nodes[to], length = Math.hypot(b.x - a.x, b.y - a.y) || 1;
      const [dx, dy] = [(b.x - a.x) / length, (b.y - a.y) / length];
      const isInTheWay = (/** @type {Part} */ node) => {
        const along = (node.x - a.x) * dx + (node.y - a.y) * dy;
        return along > 20 && along < length - 20 && Math.abs((node.x - a.x) * dy - (node.y - a.y) * dx) < 12;
      };
      const bend = kind === "return" ? 24 : this.spec.nodes.some(isInTheWay) ? 60 : 0;
      const via = { x: (a.x + b.x) / 2 - bend * dy, y: (a.y + b.y) / 2 + bend * dx };
      const angle = Math.atan2(b.y - via.y, b.x - via.x);
      const stroke = width ?? (kind === "river" ? 3 : kind === "transfer" ? 2.5 : 1.2), head = 5 + stroke * 0.8;
      const underLabel = b.kind !== "users" && Math.sin(angle) > 0.6 ? 14 : 0;
      const back = (/** @type {number} */ by, aside = 0) => {
        const distance = SHAPES[b.kind].radius + underLabel + by;
        return `${b.x - distance * Math.cos(angle) - aside * Math.sin(angle)},${b.y - distance * Math.sin(angle) + aside * Math.cos(angle)}`;
      };
      return element("g", { class: `link ${kind}` }, note ? element("title", {}, note) : "",
        element("path", { class: "line", "stroke-width": stroke, d: `M${a.x},${a.y}Q${via.x},${via.y} ${back(head - 1)}` }),
        element("path", { class: "head", d: `M${back(0)}L${back(head, 2 + head / 2)}L${back(head, -2 - head / 2)}Z` }));
    }

    fit() {
      const box = this.scene.getBBox(), { clientWidth: width, clientHeight: height } = this.host;
      const scale = Math.min((width - 24) / (box.width || 1), (height - 24 - TOOLS) / (box.height || 1), 1.25);
      const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
      const fitted = { scale, x: width / 2 - scale * x, y: (height + TOOLS) / 2 - scale * y };
      if (width) this.show(this.chosen ?? fitted);
    }

    show(/** @type {View} */ view) {
      this.view = view;
      this.scene.setAttribute("transform", `translate(${view.x},${view.y}) scale(${view.scale})`);
    }

    /** Without a view, the whole system is shown. @param {View} [view] */
    choose(view) {
      this.chosen = view;
      if (this.spec.key) views.set(this.spec.key, view);
      if (view) this.show(view);
      else this.fit();
    }

    zoom(/** @type {number} */ factor, x = this.host.clientWidth / 2, y = this.host.clientHeight / 2) {
      const { view } = this, scale = Math.min(Math.max(view.scale * factor, 0.05), 4), by = scale / view.scale;
      this.choose({ scale, x: x - by * (x - view.x), y: y - by * (y - view.y) });
    }

    /** The wheel alone scrolls the page. A touchpad's pinch comes as a wheel with Ctrl. @param {WheelEvent} event */
    wheel(event) {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const box = this.svg.getBoundingClientRect();
      this.zoom(Math.exp(-Math.max(Math.min(event.deltaY, 50), -50) / 200), event.clientX - box.left, event.clientY - box.top);
    }

    /** `chosen` is a part's list and id, as JSON. A part that is out of view is brought into it. @param {string | null} [chosen] */
    select(chosen) {
      const { kind, id } = JSON.parse(chosen ?? "{}");
      for (const part of this.parts) {
        const isChosen = part.classList.toggle("selected", part.node.kind === kind && part.node.id === id);
        if (!isChosen || !this.host.clientWidth) continue;
        const { scale, x, y } = this.view, { clientWidth: width, clientHeight: height } = this.host;
        const [across, down] = [x + scale * part.node.x, y + scale * part.node.y];
        if (across < 0 || across > width || down < 0 || down > height) this.choose({ scale, x: x + width / 2 - across, y: y + height / 2 - down });
      }
    }

    press(/** @type {PointerEvent} */ event) {
      if (event.button || !(event.target instanceof Element)) return;
      const node = this.spec.changes ? event.target.closest(".part")?.node : undefined;
      this.drag = { node, linking: event.target.matches(".handle"), x: event.clientX, y: event.clientY, from: { ...(node || this.view) } };
      this.svg.setPointerCapture(event.pointerId);
    }

    move(/** @type {PointerEvent} */ event) {
      const { drag, view } = this;
      if (!drag) return;
      const [dx, dy] = [event.clientX - drag.x, event.clientY - drag.y];
      if (!(drag.moved ||= Math.hypot(dx, dy) > 4)) return;
      if (drag.node && drag.linking) {
        const box = this.svg.getBoundingClientRect();
        const end = [(event.clientX - box.left - view.x) / view.scale, (event.clientY - box.top - view.y) / view.scale];
        this.sketch.setAttribute("d", `M${drag.node.x},${drag.node.y}L${end}`);
      } else if (drag.node) {
        Object.assign(drag.node, { x: Math.round(drag.from.x + dx / view.scale), y: Math.round(drag.from.y + dy / view.scale) });
        this.draw();
      } else {
        this.choose({ ...view, x: drag.from.x + dx, y: drag.from.y + dy });
      }
    }

    abandon() {
      this.drag = undefined;
      this.sketch.removeAttribute("d");
    }

    release(/** @type {PointerEvent} */ event) {
      const { node, moved, linking } = this.drag ?? {}, { picks, changes } = this.spec;
      this.abandon();
      if (!node || !picks || !changes) return;
      if (!moved) return rulecurve.send(picks, { kind: node.kind, id: node.id });
      if (!linking) return rulecurve.send(changes, { places: this.spec.nodes.map(({ kind, id, x, y }) => ({ part: kind, id, x, y })) });
      const target = document.elementFromPoint(event.clientX, event.clientY)?.closest(".part")?.node;
      if (target && target !== node) this.link(node, target, changes);
    }

    /** @param {Part} source @param {Part} target @param {string} changes */
    async link(source, target, changes) {
      if (!await forms.mayLeave()) return;
      const isOpen = ["reservoirs", "reaches"].includes(source.kind) && target.kind === "reservoirs";
      const question = `How does water go from ${source.label} to ${target.label}?`;
      const how = isOpen ? await rulecurve.choose(question, { transfer: "By a transfer", river: "By river" }) : "";
      if (how === null) return;
      rulecurve.send(changes, { from: [source.kind, source.id], to: [target.kind, target.id], transfer: how === "transfer" });
    }
  }

  rulecurve.widgets.schematic = (host, spec) => new Schematic(host, spec);
})();
