// What a source that loads a service remembers of its last file, so that it writes only what the next one changes.
import type { Fields } from "../../engine/schema/context.ts";
import { digest } from "../../engine/schema/digest.ts";
import { getMember, pickMembers } from "../../engine/schema/valibot.ts";

/** For each field of a record, a digest of its value, and after a space the history's entry that brought it, if any. */
type Marks = Record<string, string>;

const DIGEST_LENGTH = 8;
const digestOf = (value: unknown): string => digest(JSON.stringify(value)).slice(0, DIGEST_LENGTH);

export const isAsMarked = (marks: Marks | undefined, name: string, value: unknown): boolean =>
  getMember(marks, name)?.startsWith(digestOf(value)) === true;

export const mark = (row: Fields, last: Marks | undefined, entry: number | undefined): Marks =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [
      name,
      isAsMarked(last, name, value) ? (last?.[name] as string) : `${digestOf(value)} ${entry ?? ""}`,
    ]),
  );

/** The marks of each record by its key, unless the last file went to another service. What was undone is forgotten. */
export function recall(memory: string | undefined, service: string, undone: Set<number>): Map<string, Marks> {
  const records: [string, Marks][] = memory?.startsWith(`[${JSON.stringify(service)},[`)
    ? JSON.parse(memory)[1]
    : [];
  return new Map(
    records.flatMap(([key, marks]) => {
      const kept = pickMembers(marks, (_, text) => !undone.has(Number(text.slice(DIGEST_LENGTH))));
      return Object.keys(kept).length > 0 ? [[key, kept] as const] : [];
    }),
  );
}
