// Numbers and names as text. Names enter the page only through `element`, and charts through `plain`.

const formatter = (options) => new Intl.NumberFormat("en-US", options).format;
const number = formatter({ maximumFractionDigits: 2 });
const twoPlaces = formatter({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
const threeDigits = formatter({ maximumSignificantDigits: 3 });
/** A cost or a measured burden: to two places, unless that would hide most of it. */
const amount = (value) => (value > 0 && value < 1 ? threeDigits : twoPlaces)(value);
const totalText = measures.inCost ? amount : number;
const burdenAmount = measures.inCost || measures.relative ? amount : number;
const LARGEST = measures.unit ? `Largest burden (${measures.unit})` : "Largest burden";
const compact = formatter({ notation: "compact" });
const signed = formatter({ maximumFractionDigits: 2, signDisplay: "exceptZero" });
/** For the cell of a heat map, which has room for about five characters. */
const brief = (value, full) =>
  Math.abs(value) < 10_000 ? full(value) : full(Math.sign(value)).slice(0, -1) + compact(Math.abs(value));
const percent = formatter({ style: "percent", maximumFractionDigits: 1, roundingMode: "halfEven" });
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const share = (part, whole) => (whole ? part / whole : 0);

function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Plotly reads tags and entities in any text that it draws. */
const plain = (name) =>
  name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** A name short enough for an axis or a legend. */
function label(name, most = 24) {
  const letters = [...name];
  return plain(letters.length > most ? `${letters.slice(0, most - 1).join("")}…` : name);
}
