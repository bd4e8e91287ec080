// Saves a chart as PNG, SVG or CSV. components/figures/__init__.py says how traces mark their true values.
(() => {
  const { element, find } = rulecurve;

  /** Text that a spreadsheet would run as a formula gets an apostrophe. @param {unknown} value */
  function cell(value) {
    if (typeof value !== "string") return value ?? "";
    const text = new DOMParser().parseFromString(value, "text/html").body.textContent;
    return `"${text.replace(/^(?=[=+\-@\t\r])/, "'").replaceAll('"', '""')}"`;
  }

  function* rows(/** @type {Trace} */ trace) {
    if (trace.type === "heatmap") {
      const values = trace.customdata ?? trace.z;
      for (const [i, line] of values.entries()) {
        for (const [j, value] of line.entries()) yield [trace.name, trace.x[j], trace.hovertext?.[i][j] ?? trace.y[i], value];
      }
    } else if (trace.q1) {
      const percentiles = { 5: trace.lowerfence, 25: trace.q1, 50: trace.median, 75: trace.q3, 95: trace.upperfence };
      for (const [level, values] of Object.entries(percentiles)) {
        for (const [i, value] of values.entries()) yield [`${trace.name}, ${level}th percentile`, trace.hovertext?.[i], value];
      }
    } else {
      const [places, values] = trace.orientation === "h" ? [trace.y, trace.x] : [trace.x, trace.y];
      for (const [i, value] of (trace.customdata ?? values).entries()) {
        yield [trace.name, trace.hovertext?.[i] ?? places?.[i] ?? i + 1, value];
      }
    }
  }

  function table(/** @type {Graph} */ graph) {
    const traces = graph.data.filter((trace) => trace.meta !== "decor");
    const { xaxis, yaxis, meta } = graph.layout, x = xaxis.title?.text, y = meta?.quantity ?? yaxis.title?.text;
    const [place, value] = traces[0]?.orientation === "h" ? [y, x] : [x, y];
    const header = traces[0]?.type === "heatmap" ? ["Series", place, value || "Period", "Value"] : ["Series", place || "At", value];
    return [header, ...traces.flatMap((trace) => [...rows(trace)])].map((row) => row.map(cell).join(",")).join("\r\n");
  }

  // On the page a zone chart's key is HTML; in an image it must be a legend.
  const zoneKey = (/** @type {Element} */ figure) => [...figure.querySelectorAll(".zone-key > span")].map((entry) => ({
    x: [null], y: [null], mode: "markers", name: entry.textContent,
    marker: { symbol: "square", size: 12, color: getComputedStyle(find(".swatch", entry)).backgroundColor },
  }));

  rulecurve.on("click", "[data-format]", async (button) => {
    const figure = button.closest(".chart"), graph = figure?.querySelector(".js-plotly-plot");
    if (!figure || !graph) return;
    const { format } = button.dataset, title = find("h3", figure).textContent;
    const link = element("a", { download: `${title.replace(/[^\p{L}\p{N} ()+,-]+/gu, "_").slice(0, 100) || "chart"}.${format}` });
    if (format === "csv") {
      link.href = URL.createObjectURL(new Blob(["\ufeff", table(graph)], { type: "text/csv" }));
    } else {
      const text = title.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll("%{", "%&#123;");
      const heading = { text, x: 0.01, y: 0.98, yanchor: "top", font: { size: 14 } };
      const layout = { ...graph.layout, title: heading, margin: { ...graph.layout.margin, t: 64 } }, key = zoneKey(figure);
      if (key.length) Object.assign(layout, { showlegend: true, legend: { orientation: "h", x: 0, y: -0.12, yanchor: "top" } });
      const size = { width: Math.max(graph.clientWidth, 640), height: graph.clientHeight + (key.length ? 130 : 54) };
      link.href = await Plotly.toImage({ data: [...graph.data, ...key], layout }, { format, ...size, scale: format === "png" ? 3 : 1 });
    }
    link.click();
  });
})();
