import { propertyKey } from "../../connect/scaffold/syntax.ts";

/** Source whose line breaks are still to be chosen. A list is its parts, one after another. */
export type Code = string | Code[] | Brackets;

interface Brackets {
  open: "(" | "[" | "{";
  items: Code[];
  /** It has a line for each item, even if all would fit on one. */
  tall?: boolean;
}

const WIDTH = 110;
const CLOSE = { "(": ")", "[": "]", "{": "}" };

export const call = (name: Code, ...items: Code[]): Code => [name, { open: "(", items }];
export const array = (items: Code[], tall = false): Code => ({ open: "[", items, tall });
export const braces = (items: Code[], tall = false): Code => ({ open: "{", items, tall });

const LITERAL = /^(true|false|null|[-\d].*)$/;

/** A literal has no shorthand, and a plain `__proto__` key would set the object's prototype. */
export const member = (name: string, value: Code): Code =>
  value === name && !LITERAL.test(name)
    ? name
    : [name === "__proto__" ? '["__proto__"]' : propertyKey(name), ": ", value];

const isComment = (code: Code): boolean => typeof code === "string" && code.startsWith("//");

/** The code on one line. It has a line break in it if that cannot be. */
function flat(code: Code): string {
  if (typeof code === "string") return isComment(code) ? `${code}\n` : code;
  if (Array.isArray(code)) return code.map(flat).join("");
  const { open, items, tall } = code;
  if (items.length === 0) return open + CLOSE[open];
  const space = open === "{" ? " " : "";
  return `${open}${tall ? "\n" : space}${items.map(flat).join(", ")}${space}${CLOSE[open]}`;
}

/** An object or an array, perhaps as an arrow function's result, opens on the line of the call that it ends. */
function hugs(code: Code | undefined): boolean {
  if (Array.isArray(code)) return code.length === 2 && hugs(code[1]);
  return typeof code === "object" && code.open !== "(";
}

/** The width of the parts that follow on a line, up to the first place where it could be broken. */
function widthAfter([next, ...rest]: Code[], after: number): number {
  if (next === undefined) return after;
  return typeof next === "string" ? next.length + widthAfter(rest, after) : 0;
}

/** Appends code to a text, breaking what does not fit. `after` is the width of what must follow on its line. */
function append(text: string, code: Code, indent: string, after: number): string {
  if (typeof code === "string") return text + code;
  const room = WIDTH - (text.length - text.lastIndexOf("\n") - 1);
  const fits = (line: string): boolean => !line.includes("\n") && line.length <= room;
  if (fits(flat(code) + " ".repeat(after))) return text + flat(code);
  if (Array.isArray(code))
    return code.reduce<string>(
      (sofar, part, index) => append(sofar, part, indent, widthAfter(code.slice(index + 1), after)),
      text,
    );
  const { open, items } = code;
  if (items.length === 0) return text + flat(code);
  const leading = `(${items
    .slice(0, -1)
    .map((item) => `${flat(item)}, `)
    .join("")}`;
  if (open === "(" && hugs(items.at(-1)) && fits(`${leading}{`))
    return `${append(text + leading, items.at(-1) ?? "", indent, after + 1)})`;
  const inner = `${indent}  `;
  const lines = items.map((item) => `${append(inner, item, inner, 1)}${isComment(item) ? "" : ","}\n`);
  return `${text}${open}\n${lines.join("")}${indent}${CLOSE[open]}`;
}

/** Lays a statement out much as Prettier would. */
export const format = (code: Code, indent = ""): string => `${append(indent, code, indent, 1)};`;
