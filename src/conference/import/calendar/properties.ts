import type ICAL from "ical.js";
import { type Reading, textOf } from "../programme.ts";

export type Component = InstanceType<typeof ICAL.Component>;
export type Property = InstanceType<typeof ICAL.Property>;

/** What calendar programs note for themselves, and says nothing about a programme. */
const BOOKKEEPING =
  /^(?:version|prodid|calscale|method|dtstamp|created|last-modified|sequence|transp|priority|color|refresh-interval|x-(?:published-ttl|robots-tag|wr-relcalid|(?:microsoft|ms|moz|apple|lic)-.*))$/;

const used = new WeakSet<Property>();

/** Notes that these were read, so that `reportUnused` passes them over. */
export function markUsed(properties: Property[]): Property[] {
  for (const property of properties) used.add(property);
  return properties;
}

export const textIn = (property: Property): string | undefined => {
  const text = textOf(property.jCal[3]);
  // The parser leaves the escapes in a property that it does not know.
  return property.type === "unknown"
    ? text?.replace(/\\(.)/g, (_, mark: string) => (/n/i.test(mark) ? "\n" : mark))
    : text;
};

/** The text of the first filled property of that name, which then counts as read, as do its copies. */
export function take(component: Component, name: string): string | undefined {
  const properties = component.getAllProperties(name.toLowerCase());
  const text = properties.map(textIn).find(Boolean);
  markUsed(properties.filter((each) => textIn(each) === text));
  return text;
}

export const parameterOf = (property: Property, name: string): string | undefined =>
  textOf([property.getParameter(name)].flat().join(", "));

/** Names each kind of filled property that nothing has read, once for the whole file. */
export function reportUnused(components: Component[], { lose }: Reading): void {
  const unused = components
    .flatMap((component) => component.getAllProperties())
    .filter((each) => !used.has(each) && !BOOKKEEPING.test(each.name))
    .map((each) => ({ name: each.name, text: parameterOf(each, "cn") ?? each.jCal.slice(3).join() }))
    .filter(({ text }) => text.trim());
  for (const [name, found] of Map.groupBy(unused, ({ name }) => name)) {
    const count = found.length === 1 ? "Its value" : `Its ${found.length} values, such as`;
    const verb = found.length === 1 ? " was" : ", were";
    const hint = /^(?:attendee|organizer)$/.test(name)
      ? '. If these are speakers, name them in a line "Speakers: …" of the description'
      : "";
    lose(
      `property ${name.toUpperCase()}`,
      `${count} "${found[0]?.text.slice(0, 60)}"${verb} not imported${hint}`,
    );
  }
}
