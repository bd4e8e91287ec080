// Grids of numbers that take a paste from a spreadsheet: seasonal values, geometry, and the curve editor's table.
(() => {
  const { element, isNumber } = rulecurve;
  const { Refusal, read, tidy, turned, byMonth, byGeometry } = rulecurve.clipboard;
  const isQuantity = (text) => isNumber(text) || /^[-+]?[\d.]+ +\S/.test(text);  // the server reads 86.4 ML/d

  // `onEdit` gets [row, column, text] for each changed cell. `onPaste` may take a paste over by returning true, or
  // return other rows to be pasted in its place, from the grid's first row.
  function grid({ values, top, side, name, onEdit, onPaste, live = true }) {
    const note = element("caption", { role: "alert" });

    async function paste(text, r, c) {
      const block = await read(text), taken = onPaste?.(block, r, c);
      if (taken === true) return;
      const fits = (rows, first) => inputs[first + rows.length - 1] && rows.every((row) => inputs[0][c + row.length - 1]);
      const isLine = block.rows.length === 1 || block.rows[0].length === 1;
      const [first, ways] = taken ? [0, [taken]] : [r, isLine ? [block.rows, turned(block.rows)] : [block.rows]];
      const rows = ways.find((each) => fits(each, first));
      if (!rows) throw new Refusal(`Nothing was pasted: ${ways[0].length} × ${ways[0][0].length} values do not fit from this cell on.`);
      onEdit(rows.flatMap((row, i) => row.map((cell, j) => [first + i, c + j, cell])), true);
    }

    const inputs = values.map((row, r) => row.map((value, c) => {
      const input = element("input", { value, inputmode: "decimal", autocomplete: "off", "aria-label": name(r, c) });
      const mark = () => input.classList.toggle("wrong", input.value.trim() !== "" && !isQuantity(tidy(input.value)));
      input.addEventListener(live ? "input" : "change", () => (mark(), onEdit([[r, c, tidy(input.value)]])));
      input.addEventListener("keydown", (event) => {
        const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
        if (step && inputs[r + step]) (event.preventDefault(), inputs[r + step][c].select());
      });
      input.addEventListener("paste", (event) => {
        const text = event.clipboardData.getData("text/plain");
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

  function spark(svg, x, y) {
    const known = y.map((value, i) => [parseFloat(x[i]), parseFloat(value)]).filter((pair, i) => y[i] !== "" && pair.every(Number.isFinite));
    const place = (value, k, size) => {
      const all = known.map((pair) => pair[k]), low = Math.min(0, ...all);
      return (size * (value - low)) / (Math.max(...all) - low || 1);
    };
    svg.replaceChildren(element("polyline", { points: known.map(([a, b]) => `${place(a, 0, 150)},${29 - place(b, 1, 28)}`).join(" ") }));
  }

  const send = (spec, value) => dash_clientside.set_props(spec.target, { value: JSON.stringify(value) });

  rulecurve.widgets.seasonal = (host, spec) => {
    let value = spec.value;  // 1, 12 or 36 texts, January first; or { column }
    const plot = element("svg", { class: "spark", viewBox: "0 0 150 30", "aria-hidden": true });
    const modes = { 1: "Constant", 12: "By month", ...(spec.dekads || value.length === 36 ? { 36: "By dekad" } : {}) };
    for (const column of Object.keys(spec.columns ?? {})) modes[`:${column}`] = `Series: ${column}`;
    const mode = element("select", { "aria-label": `${spec.label}: kind` }, ...Object.entries(modes).map(([key, text]) => element("option", { value: key }, text)));
    const remembered = {};
    // The periods in the order in which they are shown: from the start of the water year.
    const onScreen = (count) => Array.from({ length: count }, (_, k) => (k + Math.floor((spec.firstMonth * count) / 12)) % count);

    function drawPlot() {
      const values = value.column ? spec.columns[value.column] : value;
      const year = values.length > 1 ? onScreen(values.length).map((period) => values[period]) : [...values, ...values];
      spark(plot, year.map((_, i) => i), year);
    }
    function change(next, redraw) {
      value = next;
      send(spec, value);
      redraw ? draw() : drawPlot();
    }
    // Dekads are shown as three rows of twelve months.
    function cells() {
      const each = value.length === 36 ? 3 : 1, index = (r, c) => onScreen(value.length)[each * c + r];
      return grid({
        values: Array.from({ length: each }, (_, r) => Array.from({ length: value.length / each }, (_, c) => value[index(r, c)])),
        top: value.length > 1 && onScreen(12).map((month) => spec.labels[12][month]),
        side: each === 3 && ["1–10", "11–20", "21–"],
        name: (r, c) => (value.length > 1 ? `${spec.label}, ${spec.labels[value.length][index(r, c)]}` : spec.label),
        onEdit(edits, isPasted) {
          for (const [r, c, text] of edits) value[index(r, c)] = text;
          change(value, isPasted);
        },
        onPaste(block, r, c) {
          const named = byMonth(block, onScreen(12));
          const all = (named ?? (block.rows.length === 3 ? turned(block.rows) : block.rows)).flat();
          const isWhole = all.length > 1 && all.length in modes;
          if (!isWhole && (named || value.length === 1) && all.length > 1) {
            throw new Refusal(`Nothing was pasted: this takes ${spec.dekads ? "12 or 36" : "12"} values, not ${all.length}.`);
          }
          if (!isWhole || (!named && (r || c))) return false;
          const year = [];
          onScreen(all.length).forEach((period, k) => (year[period] = all[k]));
          change(year, true);
          return true;
        },
      });
    }
    function draw() {
      mode.value = value.column ? `:${value.column}` : value.length;
      const single = value.length === 1;
      host.replaceChildren(element("div", { class: "grid-head" }, mode, single ? cells() : "", plot), value.column || single ? "" : cells());
      drawPlot();
    }
    mode.addEventListener("change", () => {
      if (!value.column) remembered[value.length] = value;
      const count = Number(mode.value), from = value.column ? [""] : value;
      if (!count) return change({ column: mode.value.slice(1) }, true);
      const spread = Array.from({ length: count }, (_, i) => from[Math.floor((i * from.length) / count)]);
      change(count < from.length || from.every((text) => text === from[0]) ? remembered[count] ?? spread : spread, true);
    });
    draw();
  };

  rulecurve.widgets.geometry = (host, spec) => {
    const rows = spec.value[0].map((_, r) => spec.value.map((column) => column[r] ?? ""));
    const plot = element("svg", { class: "spark", viewBox: "0 0 150 30", "aria-hidden": true });
    const column = (c) => rows.map((row) => row[c]);
    // A heading's unit goes with each of its values, for the server to convert, unless it is the project's own.
    const inOwnUnit = (text, c) => (spec.headings[c].endsWith(`(${text.replace(/^\S+ /, "")})`) ? text.split(" ")[0] : text);
    const reach = (count) => { while (rows.length < count) rows.push(["", "", ""]); };

    function draw() {
      const table = grid({
        values: rows,
        top: spec.headings,
        name: (r, c) => `${spec.headings[c]}, point ${r + 1}`,
        onEdit: (edits) => edit(edits, false),
        onPaste(block, r, c) {
          const isOneColumn = block.rows[0].length === 1 || (block.rows.length === 1 && block.rows[0].length > 3);
          const headed = isOneColumn ? null : byGeometry(block);
          if (headed) {
            rows.splice(0, rows.length, ...headed.map((row) => row.map((text, k) => inOwnUnit(text, k))));
            edit([], true);
            return true;
          }
          const lines = block.rows[0].length > 3 && block.rows.length <= 3 ? turned(block.rows) : block.rows;
          if (c + lines[0].length > 3) throw new Refusal("Nothing was pasted: there are more columns than storage, area and level.");
          reach(r + lines.length);
          edit(lines.flatMap((line, i) => line.map((text, j) => [r + i, c + j, text])), true);
          return true;
        },
      });
      const more = element("button", { class: "button small", onclick: () => (reach(rows.length + 1), draw()) }, "Add a point");
      host.replaceChildren(table, element("div", { class: "grid-head" }, more, plot));
      drawPlot();
    }
    function drawPlot() {
      spark(plot, column(0), column(column(1).some(Boolean) ? 1 : 2));
    }
    function edit(edits, redraw) {
      for (const [r, c, text] of edits) rows[r][c] = text;
      send(spec, [0, 1, 2].map(column));
      redraw ? draw() : drawPlot();
    }
    reach(2);
    draw();
  };

  // Single number fields are tidied in the same way. In a count, a comma can only mark thousands.
  document.addEventListener("focusout", ({ target }) => {
    const kind = target.closest?.(".typed-number, .typed-count");
    if (!kind) return;
    const value = kind.matches(".typed-count") ? tidy(target.value.replace(/,(?=\d{3}\b)/g, "")) : tidy(target.value);
    if (value !== target.value) dash_clientside.set_props(JSON.parse(target.id), { value });
  });

  rulecurve.grid = grid;
})();
