// A plan being edited: its curves in volumes, held in bounds and in order, with undo, and kept across a reload.
class Draft {
  /** @type {Step[]} */ past = [];
  /** @type {Step[]} */ future = [];

  constructor(/** @type {EditorSpec} */ model) {
    this.model = model;
    this.key = `rulecurve:draft:${model.key}`;
    this.curves = structuredClone(model.opened);
    this.chart = 0;
    this.#restore();
    this.settled = structuredClone(this.curves);
  }

  get edited() {
    return JSON.stringify(this.curves) !== JSON.stringify(this.model.opened);
  }

  /** Sets the k-th curve of a chart in a period, as far as its neighbours and the bounds let it.
   * @type {(chart: Chart, k: number, period: number, volume: number) => void} */
  set(chart, k, period, volume) {
    const low = this.curves[chart.rows[k - 1]]?.[period] ?? chart.floor;
    const high = this.curves[chart.rows[k + 1]]?.[period] ?? chart.ceiling[period];
    this.curves[chart.rows[k]][period] = Math.min(Math.max(volume, low), high);
  }

  /** Several values at once may pass through each other on the way, so they are set until none moves.
   * @param {Chart} chart @param {{ k: number, period: number, volume: number }[]} values */
  setMany(chart, values) {
    for (const _ of chart.rows) for (const { k, period, volume } of values) this.set(chart, k, period, volume);
  }

  // Makes the changes since the last call one step of the history.
  settle() {
    if (JSON.stringify(this.curves) === JSON.stringify(this.settled)) return false;
    this.past = [...this.past.slice(-199), { curves: this.settled, chart: this.chart }];
    this.future = [];
    this.settled = structuredClone(this.curves);
    return true;
  }

  abandon() {
    this.curves = structuredClone(this.settled);
  }

  undo() { this.#travel(this.past, this.future); }
  redo() { this.#travel(this.future, this.past); }

  reset() {
    this.curves = structuredClone(this.model.opened);
    this.settle();
  }

  /** @param {Step[]} from @param {Step[]} to */
  #travel(from, to) {
    const step = from.pop();
    if (!step) return;
    to.push({ curves: this.settled, chart: step.chart });
    [this.settled, this.chart] = [step.curves, step.chart];
    this.abandon();
  }

  keep() {
    const curves = Object.fromEntries(this.model.names.map((name, row) => [name, this.curves[row]]));
    try {
      if (this.edited) localStorage.setItem(this.key, JSON.stringify({ chart: this.chart, curves }));
      else localStorage.removeItem(this.key);
    } catch {
      // A browser that stores nothing can still edit.
    }
  }

  // By name and within today's bounds, since the system may have changed meanwhile.
  #restore() {
    let /** @type {{ chart: number, curves: Record<string, number[]> } | null} */ kept;
    try {
      kept = JSON.parse(localStorage.getItem(this.key) ?? "null");
    } catch {
      return;
    }
    if (!kept) return;
    for (const chart of this.model.charts) {
      this.setMany(chart, chart.rows.flatMap((row, k) => {
        const values = kept.curves[this.model.names[row]];
        return values?.length === chart.ceiling.length ? values.map((volume, period) => ({ k, period, volume })) : [];
      }));
    }
    this.chart = Math.min(kept.chart, this.model.charts.length - 1);
    if (this.edited) this.past.push({ curves: structuredClone(this.model.opened), chart: this.chart });
  }
}

dash_clientside.rulecurve.forgetDraft = (saved) => void (saved && localStorage.removeItem(`rulecurve:draft:${saved.key}`));
