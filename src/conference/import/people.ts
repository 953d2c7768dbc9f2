import { MARKDOWN_LINK, withoutMarkup } from "./markup.ts";
import { isName, isOneWord, JOB, ORGANISATION, SUFFIX } from "./names.ts";
import type { PersonIn, Reading } from "./programme.ts";
import { isPlaceholder } from "./sheet/text.ts";

/** What a comma does: "Ada Roe, Bo Li", "Ada Roe, Example" or "Roe, Ada". */
export type Comma = "list" | "company" | "surname";

/** Splits where a separator stands outside brackets. */
export function splitOutside(text: string, separator: RegExp): string[] {
  const masked = text.replace(/\((?:[^()]|\([^()]*\))*\)|\[[^[\]]*\]/g, (inside) =>
    "x".repeat(inside.length),
  );
  const parts: string[] = [];
  let from = 0;
  for (const { index, 0: found } of masked.matchAll(new RegExp(separator, `${separator.flags}g`))) {
    parts.push(text.slice(from, index));
    from = index + found.length;
  }
  return [...parts, text.slice(from)].map((part) => part.trim());
}

const ROLES = String.raw`(?:co-?|session )?(?:moderat\p{L}*|mod|chairs?|chaired|hosts?|hosted|panel+ists?|speakers?|presenters?|presented|facilitators?|facilitated|organi[sz]ers?|discussants?|instructors?|guests?|led|referent\p{L}*|司会|座長|主持人?)`;
const ROLE = new RegExp(
  String.raw`(?<!\p{L})${ROLES}(?: by:? | ?: ?)| ?\(${ROLES}\)|(?:,| -) ${ROLES}(?=$|[,;\n])`,
  "iu",
);
const ADDRESS = / ?[<(][^\s<>()@]+@[^\s<>()@]+\.\w+[>)]/;
const PRONOUN =
  "(?:s?he|they|hers?|him|his|them|theirs?|[xz]e|xem|hir|zir|any|all|sie|ihr|er|ihm|elle|ella|ela|dela|ele|dele|[ié]l|iel|lui)";
const PRONOUN_SET = `(?:pronouns?:? )?(?:${PRONOUN}(?: ?/ ?${PRONOUN})+|(?:any|all|no) pronouns)`;
/** "she/her" and its like: in brackets, first or last of several things in brackets, or after a comma or dash. */
const PRONOUNS = new RegExp(
  String.raw` ?[([]${PRONOUN_SET}[)\]]|(?<=[([])${PRONOUN_SET}[,;] ?|(?:[,;]| [-–|])? ${PRONOUN_SET}(?=$|[,;)\]\n])`,
  "iu",
);
/** "et al.", the signs that point to footnotes or mark who presents, and a program's number before a name. */
const FOOTNOTE =
  /,? et al\b\.?|(?<=[\p{L})]\.? ?)[*†‡¹²³⁴-⁹](?:,?[*†‡¹²³⁴-⁹])*(?= ?(?:$|[,;(\n]|and |& ))|[○◯◎◊]+|(?<=^|[|;])\d+:(?=\p{L})/u;
/** A bullet, a number or "by" before a name. A word that may also start a name needs a colon or a line of its own. */
const LEAD_IN =
  /^ ?(?:[-*•]|\d\.|[Bb]y:?|BY:?|with|par|por|door|av|af|mit|avec|con|przez|от|(?:[Vv]on|[Vv]an|[Dd][aei]|Par|Por|Door|Av|With|Mit):|(?:von|van|d[ei])$|von(?= \p{Lu}\p{L}+ \p{Lu}[^,\n]*$))(?: |$)/gmu;
const QUOTED = /"((?:\\.|[^"\\])*)"|'((?:\\.|[^'\\])*)'/g;
const AND =
  /(?:^| )(?:and|AND|&|und|et|\+) |[|＆]| ?\/ ?|(?<=\p{Ll}{2})&(?=\p{Lu})|(?<=\p{sc=Han}{2})・(?=\p{sc=Han}{2})/u;
/** These are also parts of names, as in "Ortega y Gasset", so they part only full names. */
const WEAK_AND = / (?:y|e|i|a|en|og|och|ja|és|ve|dan|и|та|και|with|mit|avec|con|feat\.|x|と|和|[·•]) /;
const BEFORE_COMPANY = / ?@ | @(?=\S+ \S)| [-–—] | (?:at|from) (?=\p{Lu})/u;
/** Only after a full name, since many a company has "of" in its own. */
const OF_OR_BEFORE_COMPANY = new RegExp(`${BEFORE_COMPANY.source}|(?<! of .{0,200}) of `, "u");

/** The items of a list as Python or JSON writes it, parted by semicolons. */
function unlisted(cell: string): string {
  const [, items] = /^[[{]\s*((?:["'].*["'],?)?)\s*[\]}]$/s.exec(cell) ?? [];
  if (items === undefined) return cell;
  const texts = [...items.matchAll(QUOTED)].map(({ 0: quoted, 1: double, 2: single, index }) => ({
    text: (double ?? single ?? "").replace(/\\u([\da-f]{4})|\\(.)/gi, (_, code, letter) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : letter,
    ),
    isKey: items[index + quoted.length] === ":",
  }));
  return texts.some(({ isKey }) => isKey) ? cell : texts.map(({ text }) => text).join("; ");
}

/** A cell of people without markup, roles, pronouns and addresses, and with one kind of each space, comma and bracket. */
export const plainPeople = (cell: string): string =>
  withoutMarkup(unlisted(cell.trim()))
    .replace(MARKDOWN_LINK, "$1")
    .replace(/\*\*|[\u200b\ufeff]/g, "")
    .replace(/[（），；／＠：]/g, (mark) => mark.normalize("NFKC"))
    .replace(/[、،]/g, ",")
    .replace(/(?<=\S)\((?=[^()]+\) ?(?:$|[,;/\n]))/g, " (")
    .replace(/\s+/g, (space) => (/[\r\n]/.test(space) ? "\n" : " "))
    .replace(/\([^()]*\)/g, (inside) => inside.replaceAll("\n", " "))
    .replace(new RegExp(ADDRESS, "g"), "")
    .replace(new RegExp(FOOTNOTE, "gu"), "")
    .replace(new RegExp(PRONOUNS, "giu"), "")
    .replace(new RegExp(ROLE, "giu"), "\n")
    .replace(/\n ?(?=\()/g, " ")
    .replace(LEAD_IN, "")
    .trim();

/** Says what `plainPeople` takes out of these cells. */
export function reportAsides(cells: string[], where: string, { lose }: Reading): void {
  for (const [what, pattern] of [
    ["Roles", ROLE],
    ["Pronouns", PRONOUNS],
    ["E-mail addresses", ADDRESS],
    ["Marks", FOOTNOTE],
  ] as const) {
    const example = cells.map((cell) => pattern.exec(cell.replaceAll("**", ""))?.[0]).find(Boolean);
    if (example)
      lose(where, `${what} beside the speakers' names, such as "${example.trim()}", were left out`);
  }
}

/** "Name", "Name (Company)", "Name @ Company" or "Name (@handle)". */
function person(text: string): PersonIn {
  const [, rest = text, twitter] = /^(.+?) \(?@(\w+)\)?$/.exec(text) ?? [];
  const [named = "", ...after] = splitOutside(
    rest,
    isName(rest.split(" of ")[0] as string) ? OF_OR_BEFORE_COMPANY : BEFORE_COMPANY,
  );
  const [, name = named, bracketed] = /^([^()]+?) [([](.+)[)\]]$/.exec(named) ?? [];
  if (after.length > 0 && isOneWord(name) && !rest.includes("@")) return { name: rest, twitter };
  // With no brackets and a capital, "@Example" is more likely a firm than a handle.
  if (twitter && /^[A-Z]/.test(twitter) && !text.endsWith(")")) return { name, company: twitter };
  return { name, company: [bracketed, ...after].filter(Boolean).join(", ") || undefined, twitter };
}

/** The name alone, without what follows it. */
export const nameIn = (text: string): string => person(text).name;

/** Whether it says where someone works, and cannot be a person. */
export const isAffiliation = (text: string): boolean =>
  ORGANISATION.test(nameIn(text)) || JOB.test(nameIn(text));

const isLatin = (text: string): boolean => /\p{sc=Latin}/u.test(text);

/** The people on either side of "and", "&" or a slash, or the text whole if that is one name or firm. */
function conjoined(text: string): string[] {
  const parts = splitOutside(text, AND).filter(Boolean);
  const names = parts.map(nameIn);
  const [first = "", second = ""] = names;
  const twoScripts = names.length === 2 && text.includes("/") && isLatin(first) !== isLatin(second);
  const oneWord = !text.includes(" ") && names.some((name) => /^[A-Z\d]{1,3}$/.test(name));
  const oneFirm = names.some(isOneWord) && !isName(first) && isAffiliation(text);
  if (twoScripts || oneWord || oneFirm || isPlaceholder(text)) return [text];
  return parts.flatMap((part) => {
    const more = splitOutside(part, WEAK_AND);
    return more.every((each) => isName(nameIn(each))) ? more : part;
  });
}

/** Adds the people of one line, which goes on from the line above if it starts with an affiliation. */
function addLine(people: PersonIn[], line: string, comma: Comma, continues: boolean): void {
  let last = continues ? people.at(-1) : undefined;
  let awaitsFirstName = false;
  const pieces = splitOutside(line, /,/).filter(Boolean);
  for (const [index, piece] of pieces.entries()) {
    const parts = conjoined(piece);
    for (const [place, part] of parts.entries()) {
      const next = person(part);
      const previous = parts[place - 1];
      const afterComma = index > 0 && !previous && piece.startsWith(part);
      const isFirm = isAffiliation(part);
      // In "Ada Roe, Ferns and Mosses Trust", only a further comma would show a second person.
      const staysInFirm = comma === "company" && index > 0 && !(isName(part) && index < pieces.length - 1);
      const extendsFirm = previous && !previous.endsWith(")") && (isOneWord(part) || isFirm || staysInFirm);
      if (last && afterComma && SUFFIX.test(next.name)) {
        last.name += `, ${next.name}`;
        last.company ??= next.company;
      } else if (last && afterComma && awaitsFirstName && !isFirm) {
        Object.assign(last, next, { name: `${next.name} ${last.name}` });
        awaitsFirstName = false;
      } else if (last?.company && extendsFirm) {
        last.company += joint(piece, previous, part) + part;
      } else if (last && (isFirm || (afterComma && comma === "company"))) {
        last.company = last.company ? `${last.company}, ${part}` : part;
      } else if (!isPlaceholder(next.name)) {
        people.push(next);
        last = next;
        awaitsFirstName = comma === "surname" && !next.company;
      }
    }
  }
}

/** What stands between two neighbouring parts of a text. */
function joint(text: string, first: string, second: string): string {
  const from = text.indexOf(first) + first.length;
  return text.slice(from, text.indexOf(second, from));
}

/** The people in a cell. Semicolons, line breaks, slashes and "and" part them, and `comma` says what commas do. */
export function readPeople(cell: string, comma: Comma): PersonIn[] {
  const people: PersonIn[] = [];
  for (const group of splitOutside(plainPeople(cell), /;/))
    for (const [index, line] of splitOutside(group, /\n/).entries()) addLine(people, line, comma, index > 0);
  const urls = new Map([...cell.matchAll(MARKDOWN_LINK)].map(([, name, url]) => [name, url]));
  return people.map((each) =>
    /^https?:/.test(urls.get(each.name) ?? "") ? { ...each, links: [{ url: urls.get(each.name) }] } : each,
  );
}

/** People with semicolons or line breaks between them, and companies after commas. */
export const separatedPeople = (cell: string): PersonIn[] => readPeople(cell, "company");

/** People as a sentence lists them, with commas and "and". */
export const listedPeople = (cell: string): PersonIn[] => readPeople(cell, "list");

/** pretalx writes "Title - Speaker, Speaker", and the dash even with no speaker. */
export function titleAndPeople(summary: string): { title: string; speakers: PersonIn[] } {
  const parts = splitOutside(`${summary} `, / - /);
  const last = parts.length > 1 ? (parts.at(-1) as string) : undefined;
  if (last === undefined) return { title: summary, speakers: [] };
  const title = summary
    .trimEnd()
    .slice(0, summary.trimEnd().length - last.length)
    .replace(/ -\s*$/, "");
  return {
    title,
    speakers: splitOutside(last, /,/)
      .filter(Boolean)
      .map((name) => ({ name })),
  };
}
