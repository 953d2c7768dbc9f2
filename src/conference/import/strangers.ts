import { DAY } from "../time.ts";
import type { Importing, Programme } from "./programme.ts";
import type { IncomingTalk } from "./records.ts";
import { lettersOf, lettersOfAll } from "./reread.ts";
import type { StoredProgramme } from "./stored-programme.ts";

/** Days further apart than this are hardly those of one conference. */
const LONGEST_GAP = 14 * DAY;

const spanOf = (days: (string | null)[]): [string | undefined, string | undefined] => {
  const sorted = days.filter((day) => day !== null).sort();
  return [sorted[0], sorted.at(-1)];
};

/** Warns when the talks that a file adds are here already, or seem to be another conference's. */
export function warnOfStrangers(
  { conference: about }: Programme,
  created: IncomingTalk[],
  { source, conference, others, talks }: StoredProgramme,
  { warn, prune }: Importing,
): void {
  const replaced = new Set(prune ? talks.map(({ id }) => id) : []);
  const staying = others.filter(({ id }) => !replaced.has(id));
  if (created.length === 0 || staying.length === 0) return;

  const foreign = talks.length === 0 ? staying : [];
  const byGuid = new Map(foreign.map((talk) => [talk.guid, talk]));
  const byTitle = new Map(foreign.map((talk) => [`${lettersOf(talk.title)} ${talk.day}`, talk]));
  const twins = created.flatMap(
    ({ guid = "", values, times }) =>
      byGuid.get(guid) ?? byTitle.get(`${lettersOf(String(values.title))} ${times.day}`) ?? [],
  );
  if (twins.length > created.length / 2 || created.some(({ guid = "" }) => byGuid.has(guid))) {
    const other = twins.find((twin) => twin.source)?.source;
    const advice = other
      ? `. To update them instead, import with --source "${other}". --remove-source "${source}" takes this import back`
      : "";
    warn(
      "file",
      `${twins.length} of these talks are here already from another source, and will be there twice${advice}`,
    );
    return;
  }

  const [first = "", last = ""] = spanOf(created.map(({ times }) => times.day));
  const [from = "", until = ""] = spanOf(staying.map(({ day }) => day));
  const gap = Math.max(Date.parse(first) - Date.parse(until), Date.parse(from) - Date.parse(last));
  const names = lettersOfAll([about.acronym, about.title]);
  const storedNames = lettersOfAll([conference.acronym, conference.title]);
  const renamed =
    talks.length === 0 &&
    names.length > 0 &&
    storedNames.length > 0 &&
    !names.some((name) => storedNames.includes(name));
  if (!(gap > LONGEST_GAP) && !renamed) return;
  const reason = renamed
    ? `it is of "${about.title ?? about.acronym}", and this is "${conference.title ?? conference.acronym}"`
    : `its new talks begin on ${first}, and those here on ${from}`;
  const undo =
    talks.length === 0
      ? `--remove-source "${source}" takes this import back`
      : "--prune removes the talks that the file lacks";
  warn(
    "file",
    `It looks like a second conference: ${reason}. Its talks join those that are here. Give each conference its own data; ${undo}`,
  );
}
