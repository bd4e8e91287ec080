// The curve editor. Plotly cannot drag points, so an SVG overlay on its axes draws the zones and takes the pointer.
(() => {
  const { element, find } = rulecurve;
  const GRAB = 22;  // pixels within which a press takes a curve

  /** @param {number} value @param {number[]} from @param {number[]} to */
  function interpolate(value, from, to) {
    let i = 1;
    while (i < from.length - 1 && value > from[i]) i++;
    return to[i - 1] + ((value - from[i - 1]) * (to[i] - to[i - 1])) / (from[i] - from[i - 1]);
  }

  class Editor {
    /** @type {"point" | "stretch" | "curve"} */ mode = "stretch";
    /** @type {{ y: number, touching: number[], from?: number[] } | undefined} */ drag;
    at = { k: 0, position: 0 };  // the chosen curve, and period in water-year order
    axes = { width: 0, height: 0, range: [0, 1] };  // until `fit` has measured them
    /** @type {Graph | undefined} */ graph;
    edits = 0;

    /** @param {HTMLElement} host @param {EditorSpec} model */
    constructor(host, model) {
      this.host = host;
      this.model = model;
      this.draft = new Draft(model);
      this.chart = model.charts[0];
      this.scale = this.chart.scales.volume;
      this.root = find(".editor");
      this.overlay = element("svg", {
        class: "overlay", tabindex: 0, role: "application", "aria-label": "Rule curves. The arrow keys move them.",
        onpointerdown: (event) => this.press(event),
        onpointermove: (event) => this.move(event),
        onpointerup: () => this.release(),
        onpointercancel: () => this.abandon(),
        onkeydown: (event) => this.key(event),
        onkeyup: () => this.commit(),
        onblur: () => this.commit(),
      });
      const button = (/** @type {string} */ text, /** @type {() => void} */ onclick) => element("button", { class: "button small", onclick }, text);
      this.modeButtons = {
        point: button("Point", () => this.use("point")),
        stretch: button("Stretch", () => this.use("stretch")),
        curve: button("Whole curve", () => this.use("curve")),
      };
      this.history = {
        undo: button("Undo", () => this.travel("undo")),
        redo: button("Redo", () => this.travel("redo")),
        reset: button("Reset", () => this.travel("reset")),
      };
      this.unsaved = element("span", { class: "tag warn" }, "not saved");
      this.thumbs = model.charts.map((chart, index) => {
        const picture = element("svg", { viewBox: "0 0 12 1", preserveAspectRatio: "none" });
        const onclick = () => {
          this.draft.chart = index;
          this.publish();
        };
        return Object.assign(element("button", { class: "thumb", onclick }, picture, chart.title), { picture, drawn: "none" });
      });
      for (const old of this.root.querySelectorAll(".overlay, figcaption .tag")) old.remove();
      find(".editor-tools", this.root).replaceChildren(...Object.values(this.modeButtons), element("span", { class: "gap" }), ...Object.values(this.history));
      find("figcaption h3", this.root).after(this.unsaved);
      find(".editor-charts", this.root).replaceChildren(...this.thumbs);
      find(".chart", this.root).append(this.overlay);
      this.root.editor = this;
      this.publish();
      this.follow();
    }

    // Dash makes the graph late, and may make it again.
    follow() {
      if (!this.host.isConnected || this.root.editor !== this) return;
      const graph = this.root.querySelector(".js-plotly-plot");
      if (graph?.on && graph !== this.graph) {
        this.graph = graph;
        graph.on("plotly_afterplot", () => this.root.editor === this && this.fit(graph));
        this.fit(graph);
      }
      setTimeout(() => this.follow(), this.graph ? 500 : 30);
    }

    // Lays the overlay on the axes, for the chart and view that the server drew.
    fit(/** @type {Graph} */ graph) {
      if (graph !== this.graph || !graph._fullLayout?.meta) return;
      const { meta, xaxis, yaxis } = graph._fullLayout;
      const outer = find(".chart", this.root).getBoundingClientRect(), inner = graph.getBoundingClientRect();
      this.axes = { width: xaxis._length, height: yaxis._length, range: [...yaxis.range] };
      Object.assign(this.overlay.style, {
        left: `${inner.left - outer.left + xaxis._offset}px`, top: `${inner.top - outer.top + yaxis._offset}px`,
        width: `${this.axes.width}px`, height: `${this.axes.height}px`,
      });
      const chart = this.model.charts[meta.chart], scale = chart.scales[meta.view];
      if (chart !== this.chart) this.at.k = 0;
      if (!this.table || scale !== this.scale) {
        Object.assign(this, { chart, scale });
        this.buildTable();
      }
      find("figcaption h3", this.root).textContent = chart.title + (meta.lacksView ? " (no water levels here: by volume)" : "");
      this.draw();
    }

    shown(/** @type {number} */ volume) { return interpolate(volume, this.scale.volumes, this.scale.shown); }
    volume(/** @type {number} */ shown) { return interpolate(shown, this.scale.shown, this.scale.volumes); }
    x(/** @type {number} */ position) { return (this.model.centres[position] / 12) * this.axes.width; }
    y(/** @type {number} */ volume) { return interpolate(this.shown(volume), this.axes.range, [this.axes.height, 0]); }
    /** @param {number} k @param {number} position */
    value(k, position) { return this.draft.curves[this.chart.rows[k]][this.model.order[position]]; }

    /** The edges of a chart's zones, from dead storage up to capacity, in water-year order. @param {Chart} chart */
    edges(chart) {
      const curves = [chart.ceiling.map(() => chart.floor), ...chart.rows.map((row) => this.draft.curves[row]), chart.ceiling];
      return curves.map((curve) => this.model.order.map((period) => curve[period]));
    }

    /** @param {Chart} chart @param {number} width @param {number} bottom @param {(volume: number) => number} y */
    zones(chart, width, bottom, y) {
      const xs = [0, ...this.model.centres.map((centre) => (centre / 12) * width), width];
      const points = (/** @type {number[]} */ ys) => [ys[0], ...ys, ys.at(-1)].map((value, i) => `${xs[i]},${value}`);
      const edges = this.edges(chart).map((edge) => edge.map(y));
      edges.unshift(edges[0].map(() => bottom));
      const fills = [this.model.deadColour, ...chart.zones.map((zone) => zone.colour)];
      const areas = fills.map((fill, z) => element("path", { fill, d: `M${points(edges[z]).join("L")}L${points(edges[z + 1]).toReversed().join("L")}Z` }));
      return { edges, areas, lines: edges.map((edge) => points(edge).join(" ")) };
    }

    draw() {
      const { chart, at } = this;
      if (!this.table) return;
      const { edges, areas, lines } = this.zones(chart, this.axes.width, this.axes.height, (volume) => this.y(volume));
      const labels = ["Dead storage", ...chart.zones.map((zone) => zone.label)].map((text, z) => this.label(text, edges[z], edges[z + 1]));
      const curves = chart.rows.map((_, k) => element("g", {},
        element("polyline", { class: k === at.k ? "curve chosen" : "curve", points: lines[k + 2] }),
        ...edges[k + 2].map((cy, position) => element("circle", {
          cx: this.x(position), cy, r: k === at.k && position === at.position ? 5 : 3,
          class: k === at.k && position === at.position ? "chosen" : "",
        }))));
      const varies = new Set(chart.ceiling).size > 1;
      const limit = element("text", { class: "limit-name", x: this.axes.width - 4, y: Math.min(...edges[edges.length - 1].slice(-edges[0].length / 6)) - 8 }, varies ? "Flood limit" : "Capacity");
      const marks = Object.entries(chart.marks).map(([name, volume]) => element("text", { class: "mark-name", x: 4, y: this.y(volume) - 8 }, name));
      const reading = this.shown(this.value(at.k, at.position)).toLocaleString("en", { maximumSignificantDigits: 5 });
      const readout = element("text",
        { class: "readout", x: Math.min(Math.max(this.x(at.position), 120), this.axes.width - 120), y: edges[at.k + 2][at.position] - 16 },
        `${chart.curves[at.k]}, ${this.model.periods[at.position]}: ${reading} ${this.scale.unit}`);
      const active = this.drag || document.activeElement === this.overlay;
      this.overlay.replaceChildren(...areas, element("polyline", { class: "limit", points: lines.at(-1) }), limit, ...marks, ...labels, ...curves, active ? readout : "");
    }

    /** A zone's name, where it has most room. @param {string} text @param {number[]} low @param {number[]} high */
    label(text, low, high) {
      const span = Math.max(Math.ceil((low.length * 7 * text.length) / this.axes.width), 1) + 1;
      let best = { room: 15, x: 0, y: 0 };
      for (let first = 0; first + span <= low.length; first++) {
        const floor = Math.min(...low.slice(first, first + span)), roof = Math.max(...high.slice(first, first + span));
        const room = floor - roof - (4 * Math.abs(first + span / 2 - low.length / 2)) / low.length;
        if (room > best.room) best = { room, x: ((first + span / 2) / low.length) * this.axes.width, y: (floor + roof) / 2 };
      }
      return best.x ? element("text", { x: best.x, y: best.y }, text) : "";
    }

    buildTable() {
      const { chart, model } = this;
      const table = this.table = grid({
        values: model.order.map(() => chart.rows.map(() => "")),
        top: chart.curves.map((name) => `${name} (${this.scale.unit})`),
        side: model.periods,
        name: (position, k) => `${chart.curves[k]}, ${model.periods[position]}`,
        live: false,
        onPaste: (block) => {
          const months = [...new Set(model.order.map((period) => Math.floor((12 * period) / model.order.length)))];
          const rows = clipboard.byMonth(block, months);
          return rows && rows.length < model.order.length ? rows.flatMap((row) => [row, row, row]) : rows;
        },
        onEdit: (edits) => {
          const good = edits.filter(({ text }) => clipboard.isNumber(text));
          this.draft.setMany(chart, good.map(({ row, column, text }) => ({ k: column, period: model.order[row], volume: this.volume(Number(text)) })));
          this.commit();
          this.fillTable();
          for (const { row, column, text } of edits.filter((edit) => !good.includes(edit))) {
            Object.assign(table.inputs[row][column], { value: text, className: "wrong" });
          }
        },
      });
      table.style.maxWidth = `${130 * (chart.rows.length + 1)}px`;
      const key = chart.zones.map(({ label, colour }) => element("span", {}, element("span", { class: "swatch", style: `background:${colour}` }), label));
      const note = "Type or paste values; one that would cross a curve or a bound stops there.";
      this.host.replaceChildren(element("div", { class: "editor-table stack" },
        element("h3", {}, `${chart.title}, as a table`), element("p", { class: "hint" }, `${chart.about} ${note}`), table));
      this.root.querySelector(".chart .zone-key")?.remove();
      this.overlay.before(element("div", { class: "zone-key" }, ...key.toReversed()));
      this.fillTable();
    }

    fillTable() {
      this.table?.inputs.forEach((row, position) => row.forEach((input, k) => {
        Object.assign(input, { value: Number(this.shown(this.value(k, position)).toPrecision(6)), className: "" });
      }));
    }

    showState() {
      const { draft } = this;
      for (const [mode, button] of Object.entries(this.modeButtons)) button.ariaPressed = String(mode === this.mode);
      this.history.undo.disabled = !draft.past.length;
      this.history.redo.disabled = !draft.future.length;
      this.history.reset.disabled = !draft.edited;
      this.unsaved.hidden = !draft.edited;
      this.model.charts.forEach((chart, index) => {
        const top = Math.max(...chart.ceiling), thumb = this.thumbs[index], drawn = String(chart.rows.map((row) => draft.curves[row]));
        thumb.ariaPressed = String(index === draft.chart);
        if (thumb.drawn !== drawn) thumb.picture.replaceChildren(...this.zones(chart, 12, 1, (volume) => 1 - volume / top).areas);
        thumb.drawn = drawn;
      });
    }

    publish() {
      const { draft } = this;
      dash_clientside.set_props(this.model.draft, { data: { curves: structuredClone(draft.curves), chart: draft.chart, edit: ++this.edits } });
      draft.keep();
      this.showState();
      this.fillTable();
      this.draw();
    }

    commit() {
      if (!this.drag && this.draft.settle()) this.publish();
      else this.draw();
    }

    use(/** @type {Editor["mode"]} */ mode) {
      this.mode = mode;
      this.showState();
    }

    travel(/** @type {Travel} */ where) {
      this.draft[where]();
      this.publish();
    }

    /** Moves the chosen point by `change` on the axis, and its neighbours as the mode says, from the values `from`.
     * @param {number[]} from @param {number} change */
    shift(from, change) {
      const count = from.length, reach = count === 12 ? 2.5 : 5;
      from.forEach((start, position) => {
        const gap = Math.abs(position - this.at.position), apart = Math.min(gap, count - gap);
        const weights = { point: Number(!apart), stretch: apart < reach ? (1 + Math.cos((Math.PI * apart) / reach)) / 2 : 0, curve: 1 };
        const moved = weights[this.mode] * change;
        if (moved || weights[this.mode]) this.draft.set(this.chart, this.at.k, this.model.order[position], moved ? this.volume(this.shown(start) + moved) : start);
      });
      this.draw();
    }

    curve() { return this.model.order.map((_, position) => this.value(this.at.k, position)); }

    press(/** @type {PointerEvent} */ event) {
      if (!this.table || event.button) return;
      const box = this.overlay.getBoundingClientRect(), count = this.model.order.length;
      const position = Math.min(Math.max(Math.floor(((event.clientX - box.left) / this.axes.width) * count), 0), count - 1);
      const gaps = this.chart.rows.map((_, k) => Math.abs(this.y(this.value(k, position)) - (event.clientY - box.top)));
      const nearest = Math.min(...gaps);
      if (nearest > GRAB) return;
      const touching = [...gaps.keys()].filter((k) => gaps[k] < nearest + 1);
      this.at = { k: Math.max(...touching), position };
      this.drag = { y: event.clientY, touching };
      this.overlay.setPointerCapture(event.pointerId);
      this.draw();
    }

    move(/** @type {PointerEvent} */ event) {
      const { drag } = this;
      if (!drag || (!drag.from && Math.abs(event.clientY - drag.y) < 2)) return;
      if (!drag.from) {  // of curves that lie on each other, take the one that can go this way
        this.at.k = event.clientY < drag.y ? Math.max(...drag.touching) : Math.min(...drag.touching);
        drag.from = this.curve();
      }
      this.shift(drag.from, ((drag.y - event.clientY) / this.axes.height) * (this.axes.range[1] - this.axes.range[0]));
    }

    release() {
      if (!this.drag) return;
      this.drag = undefined;
      this.commit();
    }

    abandon() {
      this.draft.abandon();
      this.release();
    }

    key(/** @type {KeyboardEvent} */ event) {
      const { at } = this, count = this.model.order.length;
      const step = (this.axes.range[1] - this.axes.range[0]) * (event.shiftKey ? 0.001 : 0.01);
      const act = {
        ArrowLeft: () => (at.position = (at.position + count - 1) % count),
        ArrowRight: () => (at.position = (at.position + 1) % count),
        ArrowUp: () => this.shift(this.curve(), step),
        ArrowDown: () => this.shift(this.curve(), -step),
        PageUp: () => (at.k = Math.min(at.k + 1, this.chart.rows.length - 1)),
        PageDown: () => (at.k = Math.max(at.k - 1, 0)),
        Escape: () => this.abandon(),
      }[event.key];
      if (!act) return;
      event.preventDefault();
      act();
      this.draw();
    }
  }

  rulecurve.widgets.editor = (host, model) => new Editor(host, model);

  document.addEventListener("keydown", (event) => {
    const editor = document.querySelector(".editor")?.editor, key = event.key?.toLowerCase();
    if (!editor || !(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    editor.travel(key === "y" || event.shiftKey ? "redo" : "undo");
  });
})();
