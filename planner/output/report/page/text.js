// Numbers and elements. A string only ever becomes a text node.

const byId = (id) => document.getElementById(id);

function element(tag, children = [], properties = {}) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

const rounded = (value, digits = 4) =>
  (value + 0).toLocaleString("en-US", Math.abs(value) >= 10 ** digits
    ? {maximumFractionDigits: 0} : {maximumSignificantDigits: digits});

// With as many decimals as tell apart values that are `step` apart.
function fixed(value, step) {
  const decimals = Math.min(15, Math.max(0, Math.ceil(-Math.log10(step) - 1e-9)));
  return value.toFixed(decimals).replace(/^-(?=[0.]*$)/, "");
}

function clock(seconds, step = 1) {
  const [whole, fraction] = fixed(seconds, step).split(".");
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const minutes = whole < 3600 ? Math.floor(whole / 60) : `${Math.floor(whole / 3600)}:${two(whole / 60 % 60)}`;
  return `${minutes}:${two(whole % 60)}${fraction ? "." + fraction : ""}`;
}

const duration = (seconds) => seconds < 100 ? `${rounded(seconds, 3)} s` : clock(seconds);
const distance = (length, unit) =>
  unit === "mm" && length >= 1e4 ? `${rounded(length / 1000)} m` : `${rounded(length)} ${unit}`;
const placeOf = (spot, size) => [..."xyz"].map((axis) => axis.toUpperCase() + fixed(spot[axis], size / 1e4)).join(" ");
const percent = (part, whole) => `${whole > 0 ? Math.round(100 * part / whole) : 0}%`;
