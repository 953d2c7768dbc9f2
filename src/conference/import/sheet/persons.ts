import type { PersonIn } from "../programme.ts";
import type { Column } from "./column.ts";
import { type Field, personOf } from "./labels.ts";
import type { Table } from "./table.ts";
import { isPlaceholder } from "./text.ts";

/** A cell of names, and what the columns that go with it say of them. */
export interface PersonCells extends Pick<PersonIn, "company" | "title" | "bio" | "twitter"> {
  names: string;
}

const DETAILS = { company: "company", title: "job_title", bio: "bio", twitter: "twitter" } as const;

/** The columns that make up each of a row's cells of names: one column, or a first and a last name. */
function nameColumns(of: (field: Field) => Column[]): Column[][] {
  const whole = of("speakers");
  const areHalves =
    whole.length > 1 && whole.every(({ by, profile }) => by === "map" && profile.people < 0.5);
  if (areHalves) return [whole];
  const halves = Map.groupBy([...of("first_name"), ...of("last_name")], ({ label, by }) =>
    by === "map" ? 1 : personOf(label),
  );
  for (const { label } of whole) halves.delete(personOf(label));
  return [...halves.values(), ...whole.map((column) => [column])];
}

/** Gives a row's speakers. Of numbered columns, `Company 2` goes with `Speaker 2`. */
export function personCellsReader({ columns, exact }: Table): (cells: string[]) => PersonCells[] {
  const of = (field: Field): Column[] =>
    columns.filter((column) => column.field === field).sort((a, b) => (a.order ?? 0) - (b.order ?? 0));
  const groups = nameColumns(of).map((names, place) => {
    const number = personOf(names[0]?.label ?? "");
    const details = Object.entries(DETAILS).map(([member, field]) => {
      const column = of(field).find(({ label, by }, order) =>
        by === "map" ? order === place : personOf(label) === number,
      );
      return [member, column?.index ?? -1] as const;
    });
    return { names, details };
  });
  return (cells) => {
    const at = (index: number): string | undefined =>
      exact || !isPlaceholder(cells[index] ?? "") ? cells[index] : undefined;
    return groups.flatMap(({ names, details }) => {
      const text = names.flatMap(({ index }) => at(index) || []).join(" ");
      return text
        ? { names: text, ...Object.fromEntries(details.map(([member, index]) => [member, at(index)])) }
        : [];
    });
  };
}

/** The people in a cell, each with their details. `unshared` hears of a detail that is nobody's in particular. */
export function withDetails(
  people: PersonIn[],
  cells: PersonCells,
  unshared: (field: Field) => void,
): PersonIn[] {
  const detailed = people.map((person) => ({ ...person }));
  for (const member of Object.keys(DETAILS) as (keyof typeof DETAILS)[]) {
    const text = cells[member];
    if (!text) continue;
    const splits = member === "bio" ? [] : [/[;\n|]/, /,/].map((separator) => text.split(separator));
    const parts = people.length === 1 ? [text] : splits.find(({ length }) => length === people.length);
    if (!parts && people.length > 0) unshared(DETAILS[member]);
    for (const [index, person] of detailed.entries()) person[member] ||= parts?.[index]?.trim();
  }
  return detailed;
}
