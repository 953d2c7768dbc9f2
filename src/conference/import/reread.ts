// A file that is read again, by a better reader or with other options, may word its records in another way.
// These functions recognise such records, and find those that the earlier import created by mistake.

import { type LastImport, lackedTime, mark, match, NOTHING, type Round, unpaired } from "./last-import.ts";
import type { Incoming, IncomingTalk } from "./records.ts";
import { folded, isPlaceholder } from "./sheet/text.ts";
import type { StoredRecord } from "./stored-programme.ts";

type Pairs = (StoredRecord | undefined)[];

/** The most comparisons of each record with each other, which keeps a large import quick. */
const MAX_COMPARISONS = 1_000_000;
const SHORTEST_PART = 3;

/** A text without its markup, spaces, punctuation, accents and case. */
export const lettersOf = (text: string): string =>
  folded(text).replace(/<[^<>]*>|&#?\w+;|[^\p{L}\p{N}]/gu, "") || text;

const overlaps = (one: string, other: string): boolean =>
  Math.min(one.length, other.length) >= SHORTEST_PART && (one.includes(other) || other.includes(one));

/** What the last import called a record. A long name is remembered as a digest, so the row's stands for it. */
function lastName({ row, memory }: StoredRecord, field: string): string {
  const remembered = memory[field] ?? "";
  return lettersOf(remembered.startsWith('"') ? JSON.parse(remembered) : String(row[field] ?? remembered));
}

/** Adds the pairs whose `field` has the same letters, and then those where one's holds the other's. */
export function pairByName(
  fresh: Incoming[],
  old: StoredRecord[],
  field: string,
  earlier: Pairs,
  fits: (index: number, known: StoredRecord) => boolean = () => true,
): Pairs {
  const pairs = [...earlier];
  const free = new Map(unpaired(old, pairs).map((known) => [known, lastName(known, field)]));
  const left = fresh.flatMap(({ values }, index) =>
    pairs[index] || free.size === 0 ? [] : { index, name: lettersOf(String(values[field])) },
  );
  if (left.length * free.size > MAX_COMPARISONS) return pairs;
  for (const alike of [(one: string, other: string): boolean => one === other, overlaps]) {
    for (const { index, name } of left.filter((each) => !pairs[each.index])) {
      const [found] = free.entries().find(([known, last]) => alike(name, last) && fits(index, known)) ?? [];
      if (found && free.delete(found)) pairs[index] = found;
    }
  }
  return pairs;
}

const PLACE_ROUNDS: Round[] = [
  { by: ["start", "room"], keyless: true, sole: true },
  { by: ["start", "names"], keyless: true, sole: true },
];

/** `lettersOf` for each text that is not empty. */
export const lettersOfAll = (texts: unknown[]): string[] =>
  texts.flatMap((text) => (text ? lettersOf(String(text)) : []));

/** Adds the pairs of talks whose title was read with more or less in it, or from another column. */
export function pairTalks(
  fresh: IncomingTalk[],
  memories: LastImport[],
  old: StoredRecord[],
  earlier: Pairs,
  sameFile: boolean,
): Pairs {
  const agrees = (name: string, index: number, { memory }: StoredRecord): boolean =>
    memory[name] === NOTHING || memory[name] === memories[index]?.[name];
  const sameTime = (index: number, known: StoredRecord): boolean =>
    lackedTime(known.memory) || agrees("start", index, known);
  const sameSlot = (index: number, known: StoredRecord): boolean =>
    sameTime(index, known) && agrees("room", index, known);
  const plausible = (index: number, known: StoredRecord): boolean =>
    sameFile || sameTime(index, known) || known.memory.names === memories[index]?.names;
  let pairs = earlier;
  for (const fits of [sameSlot, plausible]) pairs = pairByName(fresh, old, "title", pairs, fits);

  const byTitle = Map.groupBy(unpaired(old, pairs), (known) => lastName(known, "title"));
  fresh.forEach(({ values, room, speakers }, index) => {
    if (pairs[index] || byTitle.size === 0) return;
    const names = speakers.map((speaker) => speaker.values.name);
    const others = [
      values.subtitle,
      values.abstract,
      values.format,
      values.track,
      room?.values.name,
      names.join(),
    ];
    for (const group of lettersOfAll(others).map((text) => byTitle.get(text) ?? [])) {
      const at: number = pairs[index] ? -1 : group.findIndex((known) => sameTime(index, known));
      if (at >= 0) [pairs[index]] = group.splice(at, 1);
    }
  });
  return sameFile ? match(memories, old, PLACE_ROUNDS, pairs) : pairs;
}

const TEXTS = ["title", "subtitle", "abstract", "description", "track", "language", "format", "status"];

/** Whether nobody has edited, rated or attached anything to a talk. */
const isUntouched = ({ row, memory }: StoredRecord): boolean =>
  !row.has_additions && !row.translations && TEXTS.every((name) => mark(row[name]) === memory[name]);

/** The left-over talks that were further rows of a talk which is now read as one. */
export function repeatedTalks(left: StoredRecord[], pairs: Pairs, memories: LastImport[]): StoredRecord[] {
  const slotOf = ({ memory }: StoredRecord): string => [memory.title, memory.start, memory.room].join("\n");
  const listed = new Map<string, Set<string>>();
  pairs.forEach((known, index) => {
    if (known) listed.set(slotOf(known), new Set(memories[index]?.listed?.split("\n")));
  });
  return left.filter((known) => {
    const names = listed.get(slotOf(known));
    const absorbed =
      known.memory.names === NOTHING || known.memory.listed?.split("\n").some((name) => names?.has(name));
    return names && absorbed && isUntouched(known);
  });
}

/** Whether a speaker or room that nobody has edited was a placeholder, or held more or less than a name in its `talks`. */
export function wasMisread(known: StoredRecord, talks: IncomingTalk[]): boolean {
  if (known.row.updated_at !== known.row.created_at) return false;
  const name = lastName(known, "name");
  const words = talks.flatMap(({ values, speakers, room }) => [
    values.title,
    room?.values.name,
    ...speakers.flatMap((each) => [each.values.name, each.values.company, each.values.title]),
  ]);
  return (
    isPlaceholder(String(known.row.name)) ||
    words.some((word) => word && overlaps(name, lettersOf(String(word))))
  );
}
