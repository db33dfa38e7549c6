// Reads a number as people type one.

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/;
const GROUPED = {
  ",": /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?$/,
  ".": /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d+)?$/,
};

/**
 * A comma may mark decimals or thousands, so "1,500" has two readings.
 * @param {string} text
 * @returns {number[]}
 */
function readDecimal(text) {
  const spellings = [text.replace(",", ".")];
  if (GROUPED[","].test(text)) spellings.unshift(text.replaceAll(",", ""));
  // "1.500" is taken as the book would write it. "1.500.000" can mean only one thing.
  if (GROUPED["."].test(text) && !PLAIN.test(text)) {
    spellings.push(text.replaceAll(".", "").replace(",", "."));
  }
  return spellings.filter((spelling) => PLAIN.test(spelling)).map(Number);
}

/**
 * All that some text may mean, the likeliest first. None, if it is not a number.
 * @param {string} typed Such as 0.223, .22, 0,223, 22.3%, 2/9, 2.2e-1 or 2.2 x 10^-1.
 * @returns {number[]}
 */
export function readNumber(typed) {
  if (/\d\s+\d+\s*\//.test(typed)) return []; // "1 1/2" is not 11/2
  const text = typed
    .replace(/¹|²|³|[⁰⁴-⁹⁻]+/g, "?") // normalizing would turn 10³ into 103
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[−–]/g, "-")
    .replace("⁄", "/")
    .replace(/^\s*[=≈~]/, "")
    .replace(/(\d)[\s'_](?=\d{3}(?!\d))/g, "$1")
    .replace(/\s*[x×*]\s*10\s*(\^|\*\*)\s*/, "e")
    .trim();
  const scale = text.endsWith("%") ? 100 : 1;
  const [above, below = "1", ...more] = text.replace(/%$/, "").split("/");
  if (more.length) return [];
  return readDecimal(above.trim())
    .flatMap((a) => readDecimal(below.trim()).map((b) => a / b / scale))
    .filter(Number.isFinite);
}
