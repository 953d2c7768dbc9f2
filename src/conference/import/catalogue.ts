import type { Member } from "./member.ts";
import type { PersonIn, Reading } from "./programme.ts";

/** The id of a record, or the id that stands in its place. */
export const idOf = (item: Member): string | undefined =>
  item.value ? item.text() : item.text("code", "id");

/** What a file lists apart from its talks, by id. */
export const byId = <T>(records: Member[], read: (record: Member) => T): Map<string | undefined, T> =>
  new Map(records.map((record) => [idOf(record) ?? record.name, read(record)]));

/** A talk's speakers, each of whom is an id among `listed` or is written out in place. */
export function speakersOf(
  items: Member[],
  listed: Map<string | undefined, PersonIn>,
  read: (person: Member) => PersonIn,
  where: string,
  { lose }: Reading,
): PersonIn[] {
  return items.flatMap((item) => {
    const own = item.value ? undefined : read(item);
    const person = listed.get(idOf(item)) ?? own;
    if (!person?.name)
      lose(`${where} (${idOf(item)})`, "A speaker is given by an id that is not in the file");
    return person?.name ? person : [];
  });
}
