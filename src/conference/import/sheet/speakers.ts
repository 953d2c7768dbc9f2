import { HARD_SEPARATOR, listedPeople, separatedPeople } from "../people.ts";
import type { PersonIn, Reading } from "../programme.ts";

type Reader = (cell: string) => PersonIn[];

const isWord = ({ name }: PersonIn): boolean => !name.includes(" ");
const quoted = (cell: string): string => `"${cell.slice(0, 60)}"`;

/** Our own export, which escapes its semicolons. */
export const exactPeople: Reader = (cell) =>
  (cell.match(/(?:\\.|[^;\\])+/gs) ?? []).map((name) => ({ name: name.replace(/\\(.)/gs, "$1") }));

/** A cell that lists people with commas, though others use semicolons: "A, B and C", or names known from those. */
function isList(cell: string, known: Set<string>): boolean {
  const people = HARD_SEPARATOR.test(cell) || !cell.includes(",") ? [] : listedPeople(cell);
  const alike = people.every(isWord) || !people.some(isWord);
  if (people.length > 2 && alike && / (and|und|et) /.test(cell)) return true;
  return people.slice(1).some((each) => !isWord(each) && known.has(each.name));
}

/** How the whole column parts its people decides what a comma in it means. `rows` has each row's speaker cells. */
export function peopleReader(rows: string[][], { warn }: Reading): Reader {
  const cells = rows.flat();
  if (rows.every((row) => row.length <= 1) && !cells.some((cell) => HARD_SEPARATOR.test(cell))) {
    const example = cells.find((cell) => cell.includes(","));
    if (example)
      warn(
        "sheet",
        `A comma, as in ${quoted(example)}, was taken to part two speakers. For "Name, Company", end one cell with a semicolon`,
      );
    return listedPeople;
  }
  const known = new Set(cells.flatMap(separatedPeople).map(({ name }) => name));
  const lists = new Set(cells.filter((cell) => isList(cell, known)));
  for (const cell of lists) warn("sheet", `${quoted(cell)} was taken for a list of speakers`);

  const afterComma = (cell: string, { company }: PersonIn): boolean =>
    !!company && !cell.includes(`(${company})`);
  const pairs = cells
    .filter((cell) => !lists.has(cell))
    .flatMap((cell) =>
      separatedPeople(cell).flatMap((person) => (afterComma(cell, person) ? { cell, person } : [])),
    );
  const inverted = pairs.filter(({ person }) => isWord(person)).length >= pairs.length * 0.8;
  if (pairs[0]) {
    const meaning = inverted ? "a surname and then a first name" : "a name and then a company";
    warn("sheet", `${quoted(pairs[0].cell)} was taken for ${meaning}`);
  }
  return (cell) =>
    lists.has(cell)
      ? listedPeople(cell)
      : separatedPeople(cell).map((person) =>
          inverted && afterComma(cell, person) ? { name: `${person.company} ${person.name}` } : person,
        );
}
