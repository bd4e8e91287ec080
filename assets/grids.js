// Grids of numbers that take a paste from a spreadsheet: seasonal values, geometry, and the curve editor's table.
const grid = (() => {
  const { element } = rulecurve;
  const { Refusal, isNumber, read, tidy, turned, byMonth, byGeometry } = clipboard;
  const isQuantity = (/** @type {string} */ text) => isNumber(text) || /^[-+]?[\d.]+ +\S/.test(text);  // the server reads 86.4 ML/d

  /** @type {(rows: string[][], r: number, c: number) => Edit[]} */
  const editsFrom = (rows, r, c) => rows.flatMap((row, i) => row.map((text, j) => ({ row: r + i, column: c + j, text })));

  /** @param {GridOptions} options */
  function build({ values, top, side, name, onEdit, onPaste, live = true }) {
    const note = element("caption", { role: "alert" });

    /** @param {string} text @param {number} r @param {number} c */
    async function paste(text, r, c) {
      const block = await read(text), taken = onPaste(block, r, c);
      if (taken === true) return;
      const isLine = block.rows.length === 1 || block.rows[0].length === 1;
      const [first, ways] = taken ? [0, [taken]] : [r, isLine ? [block.rows, turned(block.rows)] : [block.rows]];
      const rows = ways.find((way) => inputs[first + way.length - 1] && way.every((row) => inputs[0][c + row.length - 1]));
      if (!rows) throw new Refusal(`Nothing was pasted: ${ways[0].length} × ${ways[0][0].length} values do not fit from this cell on.`);
      onEdit(editsFrom(rows, first, c), true);
    }

    const inputs = values.map((row, r) => row.map((value, c) => {
      const input = element("input", { value, inputmode: "decimal", autocomplete: "off", "aria-label": name(r, c) });
      const mark = () => input.classList.toggle("wrong", input.value.trim() !== "" && !isQuantity(tidy(input.value)));
      input.addEventListener(live ? "input" : "change", () => {
        mark();
        onEdit([{ row: r, column: c, text: tidy(input.value) }]);
      });
      input.addEventListener("keydown", (event) => {
        const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
        if (!step || !inputs[r + step]) return;
        event.preventDefault();
        inputs[r + step][c].select();
      });
      input.addEventListener("paste", (event) => {
        const text = event.clipboardData?.getData("text/plain") ?? "";
        note.textContent = "";
        if (!/[\t\r\n]/.test(text.trim())) return;
        event.preventDefault();
        paste(text, r, c).catch((error) => {
          if (!(error instanceof Refusal)) throw error;
          note.textContent = error.message;
        });
      });
      mark();
      return input;
    }));
    const head = top ? element("thead", {}, element("tr", {}, ...[...(side ? [""] : []), ...top].map((text) => element("th", {}, text)))) : "";
    const body = inputs.map((row, r) => element("tr", {}, side ? element("th", {}, side[r]) : "", ...row.map((input) => element("td", {}, input))));
    return Object.assign(element("table", { class: "cells" }, note, head, element("tbody", {}, ...body)), { inputs });
  }

  /** A small plot of the points that are numbers. @param {(string | number)[]} xs @param {(string | number)[]} ys */
  function spark(xs, ys) {
    const known = ys.map((y, i) => ({ x: parseFloat(`${xs[i]}`), y: parseFloat(`${y}`) })).filter(({ x, y }) => Number.isFinite(x + y));
    const shares = (/** @type {number[]} */ values) => {
      const low = Math.min(0, ...values);
      return values.map((value) => (value - low) / (Math.max(...values) - low || 1));
    };
    const across = shares(known.map(({ x }) => x)), up = shares(known.map(({ y }) => y));
    return element("polyline", { points: across.map((share, i) => `${150 * share},${29 - 28 * up[i]}`).join(" ") });
  }
  const blankPlot = () => element("svg", { class: "spark", viewBox: "0 0 150 30", "aria-hidden": true });

  /** @param {GridSpec<unknown>} spec @param {unknown} value */
  const send = (spec, value) => dash_clientside.set_props(spec.target, { value: JSON.stringify(value) });

  rulecurve.widgets.seasonal = (host, /** @type {SeasonalSpec} */ spec) => {
    let value = spec.value;  // 1, 12 or 36 texts, January first; or { column }
    const plot = blankPlot();
    const /** @type {Record<string, string>} */ modes = { 1: "Constant", 12: "By month" };
    if (spec.dekads || (Array.isArray(value) && value.length === 36)) modes[36] = "By dekad";
    for (const column of Object.keys(spec.columns ?? {})) modes[`:${column}`] = `Series: ${column}`;
    const mode = element("select", { "aria-label": `${spec.label}: kind` }, ...Object.entries(modes).map(([key, text]) => element("option", { value: key }, text)));
    const /** @type {Record<number, string[]>} */ remembered = {};
    // The periods in the order in which they are shown: from the start of the water year.
    const onScreen = (/** @type {number} */ count) => Array.from({ length: count }, (_, k) => (k + Math.floor((spec.firstMonth * count) / 12)) % count);

    function drawPlot() {
      const values = Array.isArray(value) ? value : spec.columns?.[value.column] ?? [];
      const year = values.length > 1 ? onScreen(values.length).map((period) => values[period]) : [...values, ...values];
      plot.replaceChildren(spark([...year.keys()], year));
    }
    function change(/** @type {SeasonalSpec["value"]} */ next, redraw = true) {
      value = next;
      send(spec, value);
      if (redraw) draw();
      else drawPlot();
    }
    // Dekads are shown as three rows of twelve months.
    function cells(/** @type {string[]} */ texts) {
      const each = texts.length === 36 ? 3 : 1, periods = onScreen(texts.length);
      return build({
        values: Array.from({ length: each }, (_, r) => periods.filter((_period, k) => k % each === r).map((period) => texts[period])),
        top: texts.length > 1 ? onScreen(12).map((month) => spec.labels[12][month]) : undefined,
        side: each === 3 ? ["1–10", "11–20", "21–"] : undefined,
        name: (r, c) => (texts.length > 1 ? `${spec.label}, ${spec.labels[texts.length][periods[each * c + r]]}` : spec.label),
        onEdit(edits, isPasted = false) {
          for (const { row, column, text } of edits) texts[periods[each * column + row]] = text;
          change(texts, isPasted);
        },
        onPaste(block, r, c) {
          const named = byMonth(block, onScreen(12));
          const all = (named ?? (block.rows.length === 3 ? turned(block.rows) : block.rows)).flat();
          const isWhole = all.length > 1 && all.length in modes;
          if (!isWhole && (named || texts.length === 1) && all.length > 1) {
            throw new Refusal(`Nothing was pasted: this takes ${spec.dekads ? "12 or 36" : "12"} values, not ${all.length}.`);
          }
          if (!isWhole || (!named && (r || c))) return false;
          const year = [...all];
          onScreen(all.length).forEach((period, k) => (year[period] = all[k]));
          change(year);
          return true;
        },
      });
    }
    function draw() {
      mode.value = Array.isArray(value) ? `${value.length}` : `:${value.column}`;
      const table = Array.isArray(value) ? cells(value) : "", single = mode.value === "1";
      host.replaceChildren(element("div", { class: "grid-head" }, mode, single ? table : "", plot), single ? "" : table);
      drawPlot();
    }
    mode.addEventListener("change", () => {
      if (Array.isArray(value)) remembered[value.length] = value;
      const count = Number(mode.value), from = Array.isArray(value) ? value : [""];
      if (!count) return change({ column: mode.value.slice(1) });
      const spread = Array.from({ length: count }, (_, i) => from[Math.floor((i * from.length) / count)]);
      change(count < from.length || from.every((text) => text === from[0]) ? remembered[count] ?? spread : spread);
    });
    draw();
  };

  rulecurve.widgets.geometry = (host, /** @type {GeometrySpec} */ spec) => {
    const rows = spec.value[0].map((_, r) => spec.value.map((column) => column[r] ?? ""));
    const plot = blankPlot();
    const column = (/** @type {number} */ c) => rows.map((row) => row[c]);
    /** A heading's unit goes with each of its values, for the server to convert, unless it is the project's own.
     * @param {string} text @param {number} c */
    const inOwnUnit = (text, c) => (text.replace(/^\S+ /, "") === spec.units[c] ? text.split(" ")[0] : text);
    const reach = (/** @type {number} */ count) => { while (rows.length < count) rows.push(["", "", ""]); };

    function draw(leastRows = 0) {
      reach(leastRows);
      const table = build({
        values: rows,
        top: spec.headings,
        name: (r, c) => `${spec.headings[c]}, point ${r + 1}`,
        onEdit: (edits) => edit(edits, false),
        onPaste(block, r, c) {
          const isOneColumn = block.rows[0].length === 1 || (block.rows.length === 1 && block.rows[0].length > 3);
          const headed = isOneColumn ? null : byGeometry(block);
          if (headed) {
            rows.splice(0, rows.length, ...headed.map((row) => row.map(inOwnUnit)));
            edit([], true);
            return true;
          }
          const lines = block.rows[0].length > 3 && block.rows.length <= 3 ? turned(block.rows) : block.rows;
          if (c + lines[0].length > 3) throw new Refusal("Nothing was pasted: there are more columns than storage, area and level.");
          reach(r + lines.length);
          edit(editsFrom(lines, r, c), true);
          return true;
        },
      });
      const more = element("button", { class: "button small", onclick: () => draw(rows.length + 1) }, "Add a point");
      host.replaceChildren(table, element("div", { class: "grid-head" }, more, plot));
      drawPlot();
    }
    function drawPlot() {
      plot.replaceChildren(spark(column(0), column(column(1).some(Boolean) ? 1 : 2)));
    }
    /** @param {Edit[]} edits @param {boolean} redraw */
    function edit(edits, redraw) {
      for (const { row, column: c, text } of edits) rows[row][c] = text;
      send(spec, [0, 1, 2].map(column));
      if (redraw) draw();
      else drawPlot();
    }
    draw(2);
  };

  // Single number fields are tidied in the same way. In a count, a comma can only mark thousands.
  // A field tells Dash its text a moment late, so on a busy computer a save would otherwise miss the last keys.
  rulecurve.on("focusout", "input", async (input) => {
    await Promise.resolve();  // by then a field that lost the focus by being redrawn is gone, and its id may be another's
    if (!input.isConnected || !input.closest(".typed-number, .typed-count, .typed-text")) return;
    const id = JSON.parse(input.id), text = input.closest(".typed-count") ? input.value.replace(/,(?=\d{3}\b)/g, "") : input.value;
    const value = input.closest(".typed-text") ? text : tidy(text);
    if (value !== dash_component_api.getLayout(id)?.props.value) dash_clientside.set_props(id, { value });
  });

  return build;
})();
