import { isPeople } from "../cells.ts";
import { isPlace } from "./labels.ts";

export interface Wording {
  title: string;
  speakers?: string;
  abstract?: string;
}

/** One way to write a title and its speakers in one cell. */
type Style = (text: string, isPeople: (text: string) => boolean) => Wording | undefined;

const LABEL = /^\S+(?: \S{1,3})?$/;
const CREDIT = /^(?:(?:presented )?by|(?:speakers?|presenters?) ?:|[-–—]) ?\b/i;

const linesOf = (text: string): string[] =>
  text
    .replace(/<\/?(?:b|i|em|strong)>/gi, "")
    .replace(/[^\S\n]+/g, " ")
    .split(/\n|<br ?\/?>/i)
    .map((line) => line.trim().replace(/^([*_]{1,2})(.+)\1$/, "$2"))
    .filter(Boolean);
const bare = (line: string): string => line.replace(CREDIT, "").replace(/^\((.*)\)$/, "$1");
const unquoted = (title: string): string => title.replace(/^["“„«]([^"“”«»]+)["”“»]$/, "$1");

/** A title goes on in the next line after a label such as "Keynote" or "Session 2", or in mid-sentence. */
function titled([first = "", ...rest]: string[]): Wording {
  const isLabel = LABEL.test(first);
  const wrapped = rest.findIndex(
    (line, index) =>
      !/^\p{Ll}/u.test(line) && !/[:,&–-]$/.test(rest[index - 1] ?? first) && !(isLabel && index === 0),
  );
  const count = wrapped < 0 ? rest.length : wrapped;
  return { title: [first, ...rest.slice(0, count)].join(" "), abstract: rest.slice(count).join("\n") };
}

const peopleBelow: Style = (text, isPeople) => {
  const lines = linesOf(text);
  const found = lines.findIndex((line, index) => index > 0 && isPeople(bare(line)));
  // Under "Keynote", the next line is the title even if it looks like a name, provided that one follows.
  const from =
    found === 1 && LABEL.test(lines[0] as string) && lines[2] && isPeople(bare(lines[2])) ? 2 : found;
  if (from < 0) return undefined;
  const after = lines.findIndex((line, index) => index > from && !isPeople(bare(line)));
  const to = after < 0 ? lines.length : after;
  const { title, abstract = "" } = titled(lines.slice(0, from));
  return {
    title,
    speakers: lines.slice(from, to).map(bare).join("\n"),
    abstract: [abstract, ...lines.slice(to)].join("\n").trim(),
  };
};

const peopleAbove: Style = (text, isPeople) => {
  const [speakers = "", ...rest] = linesOf(text);
  return rest.length > 0 && isPeople(speakers) ? { ...titled(rest), speakers } : undefined;
};

const inOneLine =
  (pattern: RegExp): Style =>
  (text, isPeople) => {
    const { title: line, abstract } = titled(linesOf(text));
    const { title, speakers } = (line.length < 500 && pattern.exec(line)?.groups) || {};
    return title && speakers && isPeople(speakers) ? { title, speakers, abstract } : undefined;
  };

/** A single name or a handle will do where nearly all other cells have full names in its place. */
const mayBePeople = (text: string): boolean =>
  text.length < 40 && !/\d/.test(text) && text.split(" ").length <= 3;

const STYLES: Style[] = [
  peopleBelow,
  peopleAbove,
  ...[
    /^(?<title>.+) [-–—|/]+ (?<speakers>.+)$/,
    /^(?<speakers>.+?) [-–—|/]+ (?<title>.+)$/,
    /^(?<title>.+?),? by (?<speakers>.+)$/,
    /^(?<title>.+?) ?[([](?<speakers>(?:[^()]|\([^()]*\))+)[)\]]$/,
    /^(?<speakers>[^:]+): (?<title>.+)$/,
    /^(?<title>.+), (?<speakers>.+)$/,
  ].map(inOneLine),
];

/** Where the columns are days, a line of the cell may name the room. */
export function withoutRoom(text: string): { text: string; room?: string } {
  const lines = linesOf(text);
  const room = lines.slice(1).findLast((line) => line.length < 30 && isPlace(line));
  return { text: lines.filter((line) => line !== room).join("\n"), room: room && bare(room) };
}

/**
 * Parts each cell into title and speakers. A short title can look like a name, so a style counts only
 * if many of the cells that have its shape have names there. The commonest is tried first.
 */
export function readWordings(texts: string[]): Wording[] {
  const usual = STYLES.flatMap((style) => {
    const strict = texts.map((text) => style(text, isPeople));
    const count = strict.filter(Boolean).length;
    const part = count / texts.filter((text) => style(text, () => true)).length;
    const fewest = style === peopleBelow ? 1 : Math.max(2, texts.length / 6);
    if (count < fewest || part < 0.45) return [];
    const isRule = count > 2 && part >= 0.7;
    return { count, read: texts.map((text, index) => strict[index] ?? (isRule && style(text, mayBePeople))) };
  }).sort((a, b) => b.count - a.count);
  return texts.map((text, index) => {
    const wording = usual.find(({ read }) => read[index])?.read[index] || titled(linesOf(text));
    return { ...wording, title: unquoted(wording.title) };
  });
}
