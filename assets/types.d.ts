// What the scripts take from outside: Dash, Plotly, and the markup and data that components/ makes.

declare var dash_clientside: {
  set_props(id: string | object, props: object): void;
  no_update: object;
  rulecurve: Record<string, (value: any) => unknown>;  // what `ClientsideFunction` can name
};
declare const dash_component_api: { getLayout(id: object): { props: { value?: unknown } } | undefined };
declare const Plotly: { toImage(figure: object, options: object): Promise<string> };

// See components/figures/__init__.py. A heat map's `z`, `customdata` and `hovertext` are lists of lists.
type Trace = { type: string; name: string; meta?: string; orientation?: string; customdata?: any[]; hovertext?: any[] }
  & Record<"x" | "y" | "z" | "lowerfence" | "q1" | "median" | "q3" | "upperfence", any[]>;
type Axis = { title?: { text: string }; range: number[]; _length: number; _offset: number };
type Layout<Meta> = { xaxis: Axis; yaxis: Axis; margin: object; meta?: Meta };
interface Graph extends HTMLElement {
  data: Trace[];
  layout: Layout<{ quantity?: string }>;
  _fullLayout?: Layout<{ chart: number; view: string; lacksView: boolean }>;
  on?(event: string, listener: () => void): void;
}

// What a selector finds, with what the scripts keep on it.
interface HTMLElementTagNameMap {
  ".js-plotly-plot": Graph;
  ".editor": HTMLElement & { editor?: { travel(where: Travel): void } };
  ".guarded": HTMLElement & { untouched?: string; address?: string; saving?: Saving };
  ".schematic": HTMLElement & { schematic?: { select(chosen?: string): void } };
  ".button.primary": HTMLElement;
  ".part": HTMLElement & { node: Part };
  "[data-widget]": HTMLElement & { builtFrom?: string; dataset: { widget: string; spec: string } };
  "[data-action]": HTMLElement & { dataset: { action: string } };
  "[data-format]": HTMLElement & { dataset: { format: string } };
}
type Found<Selector> = Selector extends keyof HTMLElementTagNameMap ? HTMLElementTagNameMap[Selector] : HTMLElement;
type Tags = HTMLElementTagNameMap & Omit<SVGElementTagNameMap, "a">;
type Attributes = Partial<GlobalEventHandlers> & Record<string, unknown>;
type Saving = { sent: string; isKept: Promise<boolean> };  // a save on its way

// Grids: `grid_field` in components/controls.py.
type Block = { rows: string[][]; top?: string[]; side?: string[] };
type Edit = { row: number; column: number; text: string };
type GridSpec<Value> = { target: object; label: string; value: Value };
type GeometrySpec = GridSpec<string[][]> & { headings: string[]; units: string[] };
type SeasonalSpec = GridSpec<string[] | { column: string }>
  & { labels: Record<number, string[]>; firstMonth: number; dekads: boolean; columns: Record<string, number[]> | null };
interface GridOptions {
  values: string[][]; top?: string[]; side?: string[]; live?: boolean;
  name(row: number, column: number): string;
  onEdit(edits: Edit[], isPasted?: boolean): void;
  // Returns true if it took the paste over, or else any rows to be pasted in its place, from the grid's first row.
  onPaste(block: Block, row: number, column: number): boolean | string[][] | null;
}

// The curve editor: `editor_model` in components/editor.py.
type Travel = "undo" | "redo" | "reset";
type Step = { curves: number[][]; chart: number };
interface Chart {
  title: string; about: string; rows: number[]; curves: string[]; floor: number; ceiling: number[];
  marks: Record<string, number>;
  zones: { label: string; colour: string }[];
  scales: Record<string, { unit: string; volumes: number[]; shown: number[] }>;
}
interface EditorSpec {
  key: string; draft: string; opened: number[][]; names: string[]; charts: Chart[];
  order: number[]; periods: string[]; centres: number[]; deadColour: string;
}

// The schematic: components/schematic.py.
type Point = { x: number; y: number };
type View = Point & { scale: number };
type Part = Point & { kind: "reservoirs" | "reaches" | "transfers" | "users"; id: string; label: string; note?: string; colour?: string };
type Arrow = { from: number; to: number; kind: string; width?: number; note?: string };
type SchematicSpec = { nodes: Part[]; links: Arrow[]; longestLabel: number; key?: string; picks?: string; changes?: string };
