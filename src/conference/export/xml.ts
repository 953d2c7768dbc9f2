const ENTITIES: Record<string, string> = {
  "&": "&amp;",
  "<": "&lt;",
  ">": "&gt;",
  '"': "&quot;",
  "\r": "&#13;",
  "\n": "&#10;",
  "\t": "&#9;",
};

/** Most control characters are removed, since XML has no way to write them. */
const escapeXml = (value: unknown, special: RegExp): string =>
  String(value ?? "")
    .replace(/[^\t\n\r -\uFFFD]/g, "")
    .replace(special, (character) => ENTITIES[character] as string);

function element(name: string, attributes: Record<string, unknown>, content: string): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined ? [] : ` ${key}="${escapeXml(value, /[&<>"\r\n\t]/g)}"`,
  );
  return `<${name}${pairs.join("")}>${content}</${name}>\n`;
}

export const leaf = (name: string, text: unknown, attributes = {}): string =>
  element(name, attributes, escapeXml(text, /[&<>\r]/g));
export const branch = (name: string, attributes: Record<string, unknown>, children: string[]): string =>
  element(name, attributes, `\n${children.join("")}`);
export const leaves = (members: Record<string, unknown>): string[] =>
  Object.entries(members).flatMap(([name, text]) => (text === undefined ? [] : leaf(name, text)));

export const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';
