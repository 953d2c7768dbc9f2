import { isPeople } from "../cells.ts";

export interface Wording {
  title: string;
  speakers?: string;
  abstract?: string;
}

/** One way to write a title and its speakers in one cell. */
type Style = (text: string, isPeople: (text: string) => boolean) => Wording | undefined;

const LONGEST_TITLE = 200;
const CREDIT = /^(?:(?:presented )?by|(?:speakers?|presenters?) ?:|[-–—]) ?\b/i;

const linesOf = (text: string): string[] =>
  text
    .split(/\n|<br ?\/?>/i)
    .map((line) => line.trim().replace(/^([*_]{1,2})(.+)\1$/, "$2"))
    .filter(Boolean);
const bare = (line: string): string => line.replace(CREDIT, "").replace(/^\((.*)\)$/, "$1");
const unquoted = (title: string): string => title.replace(/^["“„«]([^"“”«»]+)["”“»]$/, "$1");

function titled(lines: string[]): Wording {
  const whole = lines.join(" ");
  return whole.length <= LONGEST_TITLE
    ? { title: whole }
    : { title: lines[0] as string, abstract: lines.slice(1).join("\n") };
}

const peopleBelow: Style = (text, isPeople) => {
  const lines = linesOf(text);
  const from = lines.findIndex((line, index) => index > 0 && isPeople(bare(line)));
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
    const { title, speakers } = (text.length < 500 && pattern.exec(linesOf(text).join(" "))?.groups) || {};
    return title && speakers && isPeople(speakers) ? { title, speakers } : undefined;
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

/**
 * Parts each cell into title and speakers. A short title can look like a name, so a style counts only
 * if a fair part of all the cells has it, and the commonest is tried first.
 */
export function readWordings(texts: string[]): Wording[] {
  const tried = STYLES.map((style) => {
    const strict = texts.map((text) => style(text, isPeople));
    const loose = texts.map((text, index) => strict[index] ?? style(text, mayBePeople));
    const count = strict.filter(Boolean).length;
    return { read: count > 2 && count >= loose.filter(Boolean).length * 0.7 ? loose : strict, count, style };
  });
  const usual = tried
    .filter(({ count, style }) => style === peopleBelow || count >= Math.max(2, texts.length / 5))
    .sort((a, b) => b.count - a.count);
  return texts.map((text, index) => {
    const wording = usual.find(({ read }) => read[index])?.read[index] ?? titled(linesOf(text));
    return { ...wording, title: unquoted(wording.title) };
  });
}
