import { isName, isOneWord, JOB, SUFFIX } from "../names.ts";
import {
  type Comma,
  isAffiliation,
  nameIn,
  plainPeople,
  readPeople,
  reportAsides,
  splitOutside,
} from "../people.ts";
import type { PersonIn, Reading } from "../programme.ts";
import { share } from "./share.ts";

type Reader = (cell: string) => PersonIn[];

const MEANINGS: Record<Comma, string> = {
  list: 'a list of speakers. For "Name, Company", end one cell with a semicolon',
  company: "a name and then a company. Part speakers with semicolons",
  surname: "a surname and then a first name",
};

/** Our own export, which escapes its semicolons. */
export const exactPeople: Reader = (cell) =>
  (cell.match(/(?:\\.|[^;\\])+/gs) ?? []).map((name) => ({ name: name.replace(/\\(.)/gs, "$1") }));

/** What stands between the commas, for each person or line of a cell. Degrees do not count. */
const runsOf = (cell: string): string[][] =>
  splitOutside(plainPeople(cell), /[;\n]| (?:and|&|\/) |\|/)
    .map((run) => splitOutside(run, /,/).filter((part) => part && !SUFFIX.test(nameIn(part))))
    .filter((run) => run.length > 0);

/** Whether a cell has several lines of "Name, something". */
function hasLineForEach(cell: string): boolean {
  const lines = splitOutside(plainPeople(cell), /\n/).filter(Boolean);
  return lines.length > 1 && lines.every((line) => /,./.test(line) && !line.endsWith(","));
}

/** What most commas do in a column. `parted` says that it has another way to part people. */
function usualComma(runs: string[][], parted: boolean): Comma {
  const several = runs.filter((run) => run.length > 1);
  const alone = runs.filter((run) => run.length === 1);
  const inverted = ([first = "", second = "", ...more]: string[]): boolean =>
    isOneWord(first) && /^\p{Lu}/u.test(nameIn(second)) && more.length === 0;
  // Where people go by one name, "Ada, Bo" is two of them.
  const nicknames = alone.filter(([name = ""]) => isOneWord(nameIn(name))).length > several.length;
  if (share(several, inverted) >= 0.6 && !nicknames) return "surname";
  const firm = ([first = "", second = ""]: string[]): boolean =>
    isAffiliation(second) || (isName(first) && isOneWord(second) && /^\p{Lu}/u.test(second) && !nicknames);
  return parted || share(several, firm) >= 0.5 ? "company" : "list";
}

/** Whether a cell lists people with commas, though its column does not: "A, B and C", or names known from others. */
function isList(cell: string, usual: Comma, known: Set<string>): boolean {
  if (plainPeople(cell).includes(";")) return false;
  const names = readPeople(cell, "list").map(({ name }) => name);
  if (usual === "surname") return names.length > 1 && names.every(isName);
  if (names.length > 2 && names.every(isOneWord)) return / (and|und|et) /.test(cell);
  const isPerson = (part: string): boolean =>
    isName(nameIn(part)) && (known.has(nameIn(part)) || part.includes("@"));
  // In "Ada Roe, Editor, Bo Li, Designer", a name stands between two jobs.
  const alternates = (run: string[]): boolean =>
    run.length > 3 && run.every((part, index) => (index % 2 ? JOB.test(part) : isName(part)));
  return (
    runsOf(cell).some(alternates) ||
    (names.length > 2 && names.every(isName) && !hasLineForEach(cell)) ||
    runsOf(cell).some(
      (run) => run.slice(1).some(isPerson) || (run.length > 1 && run.every((part) => part.endsWith(")"))),
    )
  );
}

/** How the whole column parts its people decides what a comma in it means. `rows` has each row's speaker cells. */
export function peopleReader(rows: string[][], reading: Reading): Reader {
  const runs = new Map([...new Set(rows.flat())].map((cell) => [cell, runsOf(cell)]));
  const cells = [...runs.keys()];
  const all = [...runs.values()].flat();
  const parted =
    rows.some((row) => row.filter(Boolean).length > 1) ||
    cells.some((cell) => plainPeople(cell).includes(";") || hasLineForEach(cell));
  const usual = usualComma(all, parted);
  const known = new Set(cells.flatMap((cell) => readPeople(cell, "company").map(({ name }) => name)));
  const commas = new Map<string, Comma>();
  const examples = new Map<Comma, string>();
  for (const [cell, own] of runs) {
    const doubtful = own.some((run) => run.slice(1).some((part) => !isAffiliation(part)));
    const comma = doubtful && usual !== "list" && isList(cell, usual, known) ? "list" : usual;
    commas.set(cell, comma);
    if (doubtful && !examples.has(comma)) examples.set(comma, cell);
  }
  for (const [comma, cell] of examples)
    reading.warn("sheet", `"${cell.slice(0, 60)}" was taken for ${MEANINGS[comma]}`);
  reportAsides(cells, "sheet", reading);
  return (cell) => readPeople(cell, commas.get(cell) ?? usual);
}
