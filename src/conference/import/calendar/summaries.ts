import { isName } from "../names.ts";
import { listedPeople, reportAsides, separatedPeople, titleAndPeople } from "../people.ts";
import type { PersonIn, Reading } from "../programme.ts";
import { isPeople } from "../sheet/cells.ts";

export interface Credited {
  title: string;
  speakers: PersonIn[];
}

export type PeopleReader = (text: string) => PersonIn[];

/**
 * The ways to put speakers in a summary, each with the share of the file's summaries that must follow it.
 * "Short Phrase: more" is a common kind of title, so names in front need more proof.
 */
const HABITS: [pattern: RegExp, share: number][] = [
  [/^(?<title>.+) (?:--?|[–—]) (?<people>[^|]+)$/, 0.3],
  [/^(?<title>.+) (?:\||\/\/) (?<people>.+)$/, 0.3],
  [/^(?<title>.+?),? (?:by|with|von|mit|par|avec|por) (?<people>.+)$/, 0.4],
  [/^(?<title>.+) [([](?<people>[^()[\]]+)[)\]]$/, 0.3],
  [/^(?<people>.+?)(?::| (?:--?|[–—|])) (?<title>.+)$/, 0.5],
];
const MAX_SUMMARY = 600;

/** Commas part people, unless semicolons do, or the one comma stands between a full name and something else. */
export function peopleIn(text: string): PersonIn[] {
  const listed = listedPeople(text);
  const [first, second] = listed.map(({ name }) => isName(name));
  const endsWithCompany = listed.length === 2 && first && !second;
  return text.includes(";") || endsWithCompany ? separatedPeople(text) : listed;
}

/** For "Ada & Bram, Company; Cy, Other". What ends a group anywhere in the file is known to be a company. */
function withCompanies(texts: string[]): PeopleReader {
  const groupsOf = (text: string): string[][] => text.split(";").map((group) => group.trim().split(/ ?, ?/));
  const companies = new Set(texts.flatMap(groupsOf).flatMap((parts) => parts.slice(1).slice(-1)));
  return (text) =>
    groupsOf(text).flatMap((parts) => {
      const people: PersonIn[] = [];
      for (const [index, part] of parts.entries()) {
        const [head = "", ...rest] = index > 0 && companies.has(part) ? [part] : part.split(/ (?:&|and) /);
        const isCompany = index > 0 && (companies.has(head) || !isName(head));
        if (isCompany) for (const person of people) person.company ??= head;
        people.push(...(isCompany ? rest.filter(isName) : [head, ...rest]).flatMap(listedPeople));
      }
      return people;
    });
}

/** A single word passes for a name only with a company after it. */
const isPerson = ({ name, company }: PersonIn): boolean =>
  isName(name) || (company !== undefined && /^\p{Lu}\p{L}+$/u.test(name) && /^\p{Lu}/u.test(company));

/** Splits summaries by one habit, if the file as a whole has it. */
function splitBy(
  pattern: RegExp,
  share: number,
  summaries: string[],
  isSched: boolean,
): Map<string, Credited> {
  const matches = summaries.flatMap((summary) => {
    const { title, people } = (summary.length < MAX_SUMMARY && pattern.exec(summary)?.groups) || {};
    return title && people ? { summary, title: title.trim(), people } : [];
  });
  const texts = matches.map(({ people }) => people);
  const read = isSched || texts.some((text) => /,.*;/.test(text)) ? withCompanies(texts) : peopleIn;
  const named = matches
    .map((match) => ({ ...match, speakers: read(match.people) }))
    .filter(({ people, speakers }) => isPeople(people) || speakers.some(isPerson));
  // A track or a room in the summary comes back again and again, and speakers seldom do.
  const varied = new Set(named.map(({ people }) => people)).size >= Math.max(2, named.length / 2);
  const isHabit = varied && named.length >= summaries.length * share && named.length >= matches.length * 0.7;
  return new Map(isHabit ? named.map(({ summary, title, speakers }) => [summary, { title, speakers }]) : []);
}

/** The title and speakers of each summary that holds both. The whole file decides, so that a dash in a title stays. */
export function creditedSummaries(all: string[], product: string, reading: Reading): Map<string, Credited> {
  const summaries = [...new Set(all)];
  const dashed = summaries.filter((summary) => / -(?: |$)/.test(summary));
  if (/\/pretalx\//i.test(product) && dashed.length >= summaries.length / 2)
    return new Map(dashed.map((summary) => [summary, titleAndPeople(summary)]));
  const [best = new Map<string, Credited>()] = HABITS.map(([pattern, share]) =>
    splitBy(pattern, share, summaries, /sched\.(?:com|org)/i.test(product)),
  ).sort((a, b) => b.size - a.size);
  const [example] = best;
  if (example)
    reading.warn(
      "calendar",
      `The speakers were taken from the summaries, so that "${example[0].slice(0, 100)}" is by ${example[1].speakers.map(({ name }) => name).join(", ")}`,
    );
  const credits = [...best].map(([summary, { title }]) => summary.replace(title, ""));
  reportAsides(credits, "calendar", reading);
  return best;
}
