import { sql } from "drizzle-orm";
import { imported, talks } from "../../../db/conference/schema.ts";
import { type Database, rows, type Statement } from "../../index.ts";
import { CHUNK_ROWS, inChunks } from "../bulk.ts";
import { type Memory, mark, NOTHING, predatesWall } from "./memory.ts";
import type { Importing, Programme, TalkIn } from "./programme.ts";
import { lettersOf, lettersOfAll } from "./reread.ts";

/** A talk that a source gave. Its row's members are null once it is deleted. */
interface Given {
  source: string;
  id: number;
  title: string | null;
  created_at: string | null;
  memory: Memory;
}

export interface Source {
  name: string;
  /** The other nameless files of its kind, with which it shares speakers. */
  siblings: string[];
  /** Talks that turn out to be another file's, and the statements that give them a source of their own. */
  partings: { talks: number[]; statements: Statement[] };
}

const NO_PARTINGS: Source["partings"] = { talks: [], statements: [] };
/** What any two programmes have in common. */
const ROUTINE = /lunch|coffee|break|pause|welcome|opening|closing|registration|keynote|dinner/i;
/** A shorter id may be a row's number. */
const UNIQUE_KEY_LENGTH = 8;

/** Signs of a talk, of which one is enough to know it again after an edit. */
function signsOf(title: string | null, { names, start, abstract, key, ...more }: Memory): string[] {
  const titles = [more.title, title && lettersOf(title)].filter(Boolean);
  const has = (value: string | undefined): boolean => value !== NOTHING;
  return [
    ...titles.flatMap((each) => [`${each} by ${names}`, ...(has(start) ? [`${each} at ${start}`] : [])]),
    ...(has(names) && has(start) ? [`${names} at ${start}`] : []),
    ...(has(abstract) ? [`on ${abstract}`] : []),
    ...(has(key) ? [`id ${key}`] : []),
  ];
}

function signsOfTalk({ title = "", speakers, start, abstract, key = "", ...more }: TalkIn): string[] {
  const memory = {
    title: mark(title),
    names: mark(speakers.length > 0 ? speakers.map(({ name }) => name) : null),
    start: mark(start?.day && start.clock ? [start.day, start.clock] : null),
    abstract: mark(abstract || null),
    key: mark(key.length < UNIQUE_KEY_LENGTH ? null : key.padEnd(40)),
  };
  // The last reading may have missed the speakers. A title of several words is a sign by itself.
  const titled = [`${lettersOf(title)} by ${NOTHING}`, `titled ${lettersOf(title)}`];
  const others = [
    title,
    abstract,
    more.subtitle,
    more.format,
    more.track,
    more.room,
    speakers.map(({ name }) => name).join(),
  ];
  return [...signsOf(title, memory), ...titled, ...lettersOfAll(others).map((text) => `misread ${text}`)];
}

const signsOfGiven = ({ title, memory }: Given): string[] => [
  ...signsOf(title, memory),
  ...(title?.includes(" ") && !ROUTINE.test(title) ? [`titled ${lettersOf(title)}`] : []),
  // Release 0.1 may have taken another column for the title, or more than the title.
  ...(title && predatesWall(memory)
    ? lettersOfAll([title, ...title.split(/ [-–@/] |[\n([|]/)]).map((text) => `misread ${text}`)
    : []),
];

/** Leaves out breaks and the like, unless there is nothing else. */
function telling<Talk extends { title?: string | null }>(
  all: Talk[],
  speaks: (talk: Talk) => boolean,
): Talk[] {
  const mostSpeak = all.filter(speaks).length > all.length / 2;
  const chosen = all.filter((talk) => speaks(talk) || !(mostSpeak || ROUTINE.test(talk.title ?? "")));
  return chosen.length > 0 ? chosen : all;
}

/** The share of the shorter list's talks that the other has too. */
function overlap(signs: Set<string>, count: number, given: Given[]): number {
  const old = telling(given, ({ memory }) => memory.names !== NOTHING);
  const shared = old.filter((talk) => signsOfGiven(talk).some((sign) => signs.has(sign)));
  return shared.length / (Math.min(count, old.length) || 1);
}

/**
 * Whose records a file holds. One that names no conference, such as a sheet, belongs to the source of its
 * kind with which it shares half of its talks, and else starts another: "sheet", "sheet 2" and so on.
 */
export async function chooseSource(
  database: Database,
  { format, conference, talks: fresh, digest, source: kind = format }: Programme,
  { source, warn }: Importing,
): Promise<Source> {
  if (source) return { name: source, siblings: [], partings: NO_PARTINGS };
  const label = kind === format ? (conference.acronym ?? conference.title) : undefined;
  const named = label && `${format}:${label}`;
  const found = await rows<Omit<Given, "memory"> & { kind: string; memory: string }>(
    database,
    sql`select source, kind, record_id as id, memory, title, created_at
      from ${imported} left join ${talks} on kind = 'talk' and ${talks}.id = record_id
      where kind = 'conference' or (kind = 'talk' and (source = ${kind} or source glob ${`${kind} [1-9]*`}))`,
  );
  const taken = new Set(found.map((row) => row.source));
  if (named && taken.has(named)) return { name: named, siblings: [], partings: NO_PARTINGS };

  const parsed = found.map((row) => ({ ...row, memory: JSON.parse(row.memory) as Memory }));
  const family = Map.groupBy(
    parsed.filter((row) => row.kind === "talk"),
    (row) => row.source,
  );
  const ours = family.size > 0 ? telling(fresh, ({ speakers }) => speakers.length > 0) : [];
  const signs = new Set(ours.flatMap(signsOfTalk));
  const [closest] = [...family]
    .map(([name, given]) => ({ name, share: overlap(signs, ours.length, given) }))
    .sort((a, b) => b.share - a.share);
  const sameFile = parsed.find(
    (row) => digest && family.has(row.source) && row.memory.digest === mark(digest),
  );
  const known = sameFile?.source ?? (closest && closest.share >= 0.5 ? closest.name : undefined);
  if (named && !known) return { name: named, siblings: [], partings: NO_PARTINGS };

  const unused = (): string => {
    let name = kind;
    for (let number = 2; taken.has(name); number++) name = `${kind} ${number}`;
    taken.add(name);
    return name;
  };
  const name = known ?? unused();
  if (!known && closest)
    warn(
      "file",
      `It has few or none of the talks of the source "${closest.name}", so it is added beside them as "${name}". If it is a new version of that file, remove the old one with --remove-source "${closest.name}", or import with --source "${closest.name}" instead`,
    );

  // Release 0.1 kept all sheets in one source. Talks that came together, and are all absent, are another sheet's.
  const unsorted = (family.get(name) ?? []).filter((talk) => talk.created_at && predatesWall(talk.memory));
  const strays = [...Map.groupBy(unsorted, (talk) => talk.created_at).values()].filter(
    (batch) => batch.length > 1 && batch.length < unsorted.length && overlap(signs, ours.length, batch) === 0,
  );
  const statements = strays.flatMap((batch) => {
    const own = unused();
    warn(
      "file",
      `${batch.length} talks of "${name}" came from another file, and are kept as the source "${own}"`,
    );
    return inChunks(
      sql`update ${imported} set source = ${own} where source = ${name} and kind = 'talk' and record_id in (select value from ${CHUNK_ROWS})`,
      batch.map(({ id }) => id),
    );
  });
  return {
    name,
    siblings: [...family.keys()].filter((other) => other !== name),
    partings: { talks: strays.flat().map(({ id }) => id), statements },
  };
}
