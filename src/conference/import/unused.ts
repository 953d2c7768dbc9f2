import { Member } from "./member.ts";
import type { Reading } from "./programme.ts";

const MAX_LOSSES = 20;
const MAX_NAMES = 40;

const TECHNICAL =
  /^@?(\$schema|xmlns.*|xsi:.*|_*(g|u)?u?id|code|slug|version|generator|index|sort|order|position|weight|colou?rs?|icon|emoji|css|class|style|layout|(created|updated|modified)(_?at)?)$/i;

/** Whether a member of this name serves a program or a page's look, and tells a visitor nothing. */
export const isTechnical = (name: string): boolean => TECHNICAL.test(name);

interface Unused {
  count: number;
  /** Absent when all of it is technical. */
  example: string | undefined;
}

const isTouched = (member: Member): boolean => member.used || member.children.some(isTouched);

/** A copy without the members that were read. */
function unusedPart(member: Member): Member {
  const children = member.children.map(unusedPart);
  const used = member.used || children.some((child) => child.used);
  const left = children.filter((child) => !child.used || child.children.length > 0);
  return Object.assign(new Member(member.name, used ? undefined : member.value, left), { used });
}

const shapeOf = ({ name, used, value, children }: Member): string =>
  `<${name} ${used} ${value && value !== "false"}${children.map(shapeOf).join("")}>`;

/**
 * Gives a function that shrinks a record which has been read to what `reportUnused` needs of it. Give it
 * the records in the file's order: the first of each shape stands for the others, since only it gives examples.
 */
export function shrinker(): (record: Member) => Member {
  const firsts = new Map<string, Member>();
  return (record) => {
    const unused = unusedPart(record);
    const shape = shapeOf(unused);
    if (!firsts.has(shape)) firsts.set(shape, unused);
    return firsts.get(shape) as Member;
  };
}

function listed(names: string[]): string {
  const more = names.length - MAX_NAMES;
  return names.slice(0, MAX_NAMES).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

/**
 * Names, once for each path, whatever is filled in a file and was not read.
 * `derived` has the names, alone or after their parent's, of members that only repeat what was read.
 */
export function reportUnused(root: Member, { warn, lose }: Reading, derived: string[] = []): void {
  const known = new Set(derived);
  const found = new Map<string, Unused>();

  function exampleOf(member: Member, parent: string): string | undefined {
    const { name, value, children } = member;
    if (isTechnical(name) || known.has(name) || known.has(`${parent}.${name}`)) return undefined;
    // A switch that is off says nothing.
    let example = value === "false" ? undefined : value;
    for (const child of children) example ??= exampleOf(child, name);
    return example;
  }

  function visit(parent: Member, path: string[]): void {
    for (const member of parent.children) {
      if (member.used && member.children.length === 0) continue;
      const here = member.name
        ? [...path, member.keyed && member.children.length > 0 ? "*" : member.name]
        : path;
      if (isTouched(member)) {
        visit(member, here);
        continue;
      }
      const name =
        here
          .slice(here.slice(-2).includes("*") ? -3 : -2)
          .join(".")
          .slice(0, 80) || "an item of the list";
      const { count = 0, example } = found.get(name) ?? {};
      found.set(name, { count: count + 1, example: example ?? exampleOf(member, parent.name) });
    }
  }

  visit(root, []);
  const losses = [...found].filter(([, { example }]) => example);
  for (const [name, { count, example = "" }] of losses.slice(0, MAX_LOSSES)) {
    const shown = `"${example.slice(0, 60).replace(/\s+/g, " ")}${example.length > 60 ? "…" : ""}"`;
    lose("file", `${name} was not imported (${count > 1 ? `${count} times, such as ${shown}` : shown})`);
  }
  if (losses.length > MAX_LOSSES)
    lose("file", `These were not imported either: ${listed(losses.slice(MAX_LOSSES).map(([name]) => name))}`);
  const technical = [...found].flatMap(([name, { example }]) =>
    example ? [] : (name.split(".").at(-1) as string),
  );
  if (technical.length > 0)
    warn("file", `Technical or derived, and not needed: ${listed([...new Set(technical)])}`);
}
