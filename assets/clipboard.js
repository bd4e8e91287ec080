// Understands a block of cells that was copied from a spreadsheet: its headings, its months and its numbers.
const clipboard = (() => {
  const MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split(" ");
  const CHINESE_MONTHS = "一 二 三 四 五 六 七 八 九 十 十一 十二".split(" ");
  const GEOMETRY = [/stor|capacit|vol|content|库容|蓄水|容积/i, /area|面积/i, /level|elev|stage|height|水位|高程/i];
  const EITHER_WAY = /^-?[1-9]\d{0,2},\d{3}$/;
  const THOUSANDS = /^-?[1-9]\d{0,2}((,\d{3})+\.\d*|(,\d{3}){2,})$/;
  const DOTTED_THOUSANDS = /^-?[1-9]\d{0,2}(\.\d{3})+,\d+$/;

  // What cannot be pasted, with the reason for the user.
  class Refusal extends Error {}

  const bare = (/** @type {string} */ text) => text.trim().replace(/(?<=\d)[\s'](?=\d{3})/g, "").replace("−", "-");
  const isNumber = (/** @type {string} */ text) => /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(text);
  const hasDecimalComma = (/** @type {string} */ text) => DOTTED_THOUSANDS.test(text) || (/^-?\d+,\d+$/.test(text) && !EITHER_WAY.test(text));

  /** Only what can mean one thing is rewritten. 1,500 stays as it is, unless `comma` says what its comma is.
   * @param {string} typed @param {"thousands" | "decimal"} [comma] */
  function tidy(typed, comma) {
    const text = bare(typed);
    if (THOUSANDS.test(text) || (comma === "thousands" && EITHER_WAY.test(text))) return text.replaceAll(",", "");
    if (hasDecimalComma(text) || (comma === "decimal" && EITHER_WAY.test(text))) return text.replaceAll(".", "").replace(",", ".");
    return text;
  }

  /** By the other numbers: a decimal point, or whole numbers below a thousand, go with thousands. Or else by asking.
   * @param {string[]} cells */
  async function meaningOfComma(cells) {
    const open = cells.find((text) => EITHER_WAY.test(text));
    if (!open) return undefined;
    const decimal = cells.some(hasDecimalComma);
    const thousands = cells.some((text) => THOUSANDS.test(text) || /^-?\d*\.(\d\d?|\d{4,})$/.test(text));
    if (decimal !== thousands) return decimal ? "decimal" : "thousands";
    if (!decimal && cells.some((text) => /^-?[1-9]\d{2}$/.test(text))) return "thousands";
    const ways = { thousands: open.replace(",", ""), decimal: open.replace(",", ".") };
    const chosen = await rulecurve.choose(`Is ${open} the number ${ways.thousands}, or ${ways.decimal}? The rest are read alike.`, ways);
    if (!chosen) throw new Refusal("Nothing was pasted.");
    return chosen;
  }

  /** From 0 for January; or -1. @param {string} label */
  function monthOf(label) {
    const chinese = label.match(/^(\d\d?|[一二三四五六七八九十]+)月/)?.[1];
    if (chinese) return /\d/.test(chinese) ? Number(chinese) - 1 : CHINESE_MONTHS.indexOf(chinese);
    return MONTHS.findIndex((month) => new RegExp(`(^|[^a-z])${month}`, "i").test(label) && /^[\d\s-]*[a-z]{3,9}\b[^a-z]*(end|i*)$/i.test(label));
  }

  const turned = (/** @type {string[][]} */ rows) => rows[0].map((_, column) => rows.map((row) => row[column] ?? ""));
  const isLabel = (/** @type {string} */ text) => text === "" || (/[^\d\s.,eE+-]/.test(text) && !/^[-+]?[\d.,]+ ?[^\d\s月]/.test(text)) || monthOf(text) >= 0;

  /** Resolves to the rows of values, with the labels that stood above them and at their side, if any. @param {string} text */
  async function read(text) {
    let rows = text.replace(/[\r\n]+$/, "").split(/\r?\n|\r/).map((line) => line.split("\t").map(bare));
    rows = rows.filter((row, r) => row.some(Boolean) || (row.length === 1 && r > 0));
    let /** @type {Block["top"]} */ top, side;
    while (rows.length > 1 && rows[0].every(isLabel)) {  // a second such row holds units
      top = rows[0].map((label, c) => (top?.[c] && label ? `${top[c]} (${label.replace(/^[([]|[)\]]$/g, "")})` : top?.[c] || label));
      rows.shift();
    }
    if (rows[0]?.length > 1 && rows.every((row) => isLabel(row[0]) && row[0])) {
      side = rows.flatMap((row) => row.splice(0, 1));
      top = top?.slice(-rows[0].length);
    }
    if (rows.flat().every(isLabel)) throw new Refusal("Nothing was pasted: the clipboard holds no numbers.");
    const comma = await meaningOfComma(rows.flat());
    return { rows: rows.map((row) => row.map((cell) => tidy(cell, comma))), top, side };
  }

  /** A block whose rows or columns are named for months, as rows in the order of `wanted`; or null if they are not.
   * @param {Block} block @param {number[]} wanted */
  function byMonth({ rows, top, side }, wanted) {
    const [labels, lines] = side?.some((label) => monthOf(label) >= 0) ? [side, rows] : [top, turned(rows)];
    const months = (labels ?? []).map(monthOf);
    if (!months.some((month) => month >= 0)) return null;
    const ofMonth = (/** @type {number} */ month) => lines.filter((_, k) => months[k] === month);
    const each = ofMonth(wanted[0]).length;
    if (![1, 3].includes(each) || wanted.some((month) => ofMonth(month).length !== each)) {
      throw new Refusal("Nothing was pasted: months are named, but not all twelve of them, once or three times each.");
    }
    return wanted.flatMap(ofMonth);
  }

  /** A block whose headings say storage, area or level, as rows of those three; or null if it has no headings.
   * @param {Block} block */
  function byGeometry({ rows, top, side }) {
    const roleOf = (/** @type {string} */ label) => [1, 2, 0].find((role) => GEOMETRY[role].test(label.replace(/[([（].*/, ""))) ?? -1;
    const [labels, columns] = side?.some((label) => roleOf(label) >= 0) ? [side, rows] : [top, turned(rows)];
    if (!labels) return null;
    const roles = labels.map(roleOf), known = roles.filter((role) => role >= 0);
    if (!known.includes(0) || new Set(known).size < known.length || known.length < Math.min(labels.length, 3)) {
      throw new Refusal(`Nothing was pasted: the headings (${labels.join(", ")}) must say once each which is storage, and which is area or level.`);
    }
    return turned([0, 1, 2].map((role) => {
      const unit = labels[roles.indexOf(role)]?.match(/[([（]([^)\]）]+)/)?.[1].replace(/,.*| (above|msl|amsl|ngvd|navd|aod).*/i, "");
      const column = columns[roles.indexOf(role)] ?? columns[0].map(() => "");
      return column.map((cell) => (cell && unit ? `${cell} ${unit}` : cell));
    }));
  }

  return { Refusal, isNumber, read, tidy, turned, byMonth, byGeometry };
})();
