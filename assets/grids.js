// Grids of numbers that take a paste from a spreadsheet: seasonal values, geometry, and the curve editor's table.
(() => {
  const { element } = rulecurve;

  // Only what can mean one thing is rewritten: 1,500 stays as it is, to be marked.
  function tidy(text) {
    const bare = text.trim().replace(/(?<=\d)[\s'](?=\d{3})/g, "").replace("−", "-");
    if (/^-?[1-9]\d{0,2}((,\d{3})+\.\d*|(,\d{3}){2,})$/.test(bare)) return bare.replaceAll(",", "");
    if (/^-?[1-9]\d{0,2}(\.\d{3})+,\d+$/.test(bare)) return bare.replaceAll(".", "").replace(",", ".");
    return /^-?[1-9]\d{0,2},\d{3}$/.test(bare) || !/^-?\d+,\d+$/.test(bare) ? bare : bare.replace(",", ".");
  }
  const isNumber = (text) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);

  // Rows of cells, without a heading row or a label column.
  function pasted(event) {
    let rows = event.clipboardData.getData("text/plain").replace(/[\r\n]+$/, "").split(/\r?\n|\r/).map((line) => line.split("\t").map(tidy));
    const isLabel = (text) => /[^\d\s.,eE+-]/.test(text) || text === "";
    if (rows.length > 1 && rows[0].every(isLabel) && rows[0].some(Boolean)) rows = rows.slice(1);
    if (rows[0].length > 1 && rows.every((row) => isLabel(row[0]) && row[0])) rows = rows.map((row) => row.slice(1));
    return rows;
  }

  // `onEdit` gets [row, column, text] for each changed cell. `onPaste` may take a paste over by returning true.
  function grid({ values, top, side, name, onEdit, onPaste, live = true }) {
    const inputs = values.map((row, r) => row.map((value, c) => {
      const input = element("input", { value, inputmode: "decimal", autocomplete: "off", "aria-label": name(r, c) });
      const mark = () => input.classList.toggle("wrong", input.value.trim() !== "" && !isNumber(tidy(input.value)));
      input.addEventListener(live ? "input" : "change", () => (mark(), onEdit([[r, c, tidy(input.value)]])));
      input.addEventListener("keydown", (event) => {
        const step = { ArrowDown: 1, Enter: 1, ArrowUp: -1 }[event.key];
        if (step) (event.preventDefault(), inputs[r + step]?.[c].select());
      });
      input.addEventListener("paste", (event) => {
        const block = pasted(event);
        if (block.flat().length < 2) return;
        event.preventDefault();
        if (onPaste?.(block, r, c)) return;
        const cells = block.flatMap((line, i) => line.map((text, j) => [r + i, c + j, text]));
        if (cells.some(([i, j]) => !inputs[i]?.[j])) {
          input.setCustomValidity(`${block.length} rows of ${block[0].length} values do not fit here.`);
          input.reportValidity();
          return input.setCustomValidity("");
        }
        onEdit(cells);
      });
      mark();
      return input;
    }));
    const head = top ? element("thead", {}, element("tr", {}, ...[...(side ? [""] : []), ...top].map((text) => element("th", {}, text)))) : "";
    const body = inputs.map((row, r) => element("tr", {}, side ? element("th", {}, side[r]) : "", ...row.map((input) => element("td", {}, input))));
    return Object.assign(element("table", { class: "cells" }, head, element("tbody", {}, ...body)), { inputs });
  }

  function spark(svg, x, y) {
    const known = y.map((value, i) => [Number(x[i]), Number(value)]).filter((pair, i) => y[i] !== "" && pair.every(Number.isFinite));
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

    function drawPlot() {
      const values = value.column ? spec.columns[value.column] : value;
      const year = values.length > 1 ? values : [...values, ...values];
      spark(plot, year.map((_, i) => i), year);
    }
    function change(next, redraw) {
      value = next;
      send(spec, value);
      redraw ? draw() : drawPlot();
    }
    // Dekads are shown as three rows of twelve months.
    function cells() {
      const each = value.length === 36 ? 3 : 1, index = (r, c) => each * c + r;
      return grid({
        values: Array.from({ length: each }, (_, r) => value.filter((_, i) => i % each === r)),
        top: value.length > 1 && spec.labels[12],
        side: each === 3 && ["1–10", "11–20", "21–"],
        name: (r, c) => (value.length > 1 ? `${spec.label}, ${spec.labels[value.length][index(r, c)]}` : spec.label),
        onEdit(edits) {
          for (const [r, c, text] of edits) value[index(r, c)] = text;
          change(value, edits.length > 1);
        },
        onPaste(block, r, c) {
          const all = block.flat(), whole = !r && !c && all.length in modes && !(block.length === 3 && each === 3);
          if (whole) change(block.length === 3 ? all.map((_, i) => block[i % 3][Math.floor(i / 3)]) : all, true);
          return whole;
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
    const reach = (count) => { while (rows.length < count) rows.push(["", "", ""]); };

    function draw() {
      const table = grid({
        values: rows,
        top: spec.headings,
        name: (r, c) => `${spec.headings[c]}, point ${r + 1}`,
        onEdit: (edits) => edit(edits, false),
        onPaste(block, r, c) {
          if (c + block[0].length > 3) return false;
          reach(r + block.length);
          edit(block.flatMap((line, i) => line.map((text, j) => [r + i, c + j, text])), true);
          return true;
        },
      });
      const more = element("button", { class: "button small", onclick: () => (reach(rows.length + 1), draw()) }, "Add a point");
      host.replaceChildren(table, element("div", { class: "grid-head" }, more, plot));
      spark(plot, column(0), column(1));
    }
    function edit(edits, redraw) {
      for (const [r, c, text] of edits) rows[r][c] = text;
      send(spec, [0, 1, 2].map(column));
      redraw ? draw() : spark(plot, column(0), column(1));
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

  Object.assign(rulecurve, { grid, isNumber });
})();
