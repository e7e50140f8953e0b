// Writing documents for people: what fits on a line stays on one.

const WIDTH = 52;
const JSON_WORDS = { true: "true", false: "false", null: "null" };
const PYTHON_WORDS = { true: "True", false: "False", null: "None" };

export const asJson = (value, indent = "") => written(value, indent, 0, JSON_WORDS);

export const asPython = (value) => written(value, "", 0, PYTHON_WORDS);

const isNested = (value) => typeof value === "object" && value !== null;

function written(value, indent, taken, words) {
  if (!isNested(value)) return typeof value === "string" ? JSON.stringify(value) : (words[value] ?? String(value));
  const isList = Array.isArray(value);
  const inner = `${indent}  `;
  const items = Object.entries(value).map(([name, item]) => {
    const label = isList ? "" : `${JSON.stringify(name)}: `;
    return label + written(item, inner, label.length, words);
  });
  const [open, close] = isList ? "[]" : "{}";
  const line = open + items.join(", ") + close;
  const fits = !line.includes("\n") && indent.length + taken + line.length <= WIDTH;
  if (fits || (isList && !value.some(isNested))) return line;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
