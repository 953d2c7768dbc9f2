import { raw } from "../../engine/storage/statement.ts";
import type { Statement } from "../../index.ts";

/**
 * The steps of a change, in order. Whatever gives up its name is first parked under a spare one, so that
 * names may be swapped or reused. Columns are dropped before others are added, since D1 allows only 100.
 */
const STEPS = [
  "release",
  "park",
  "name tables",
  "drop columns",
  "fill columns",
  "add columns",
  "drop tables",
  "index",
  "log",
] as const;
type Step = (typeof STEPS)[number];

/** Collects the statements of one atomic change, and puts them in order. */
export class Batch {
  /** Tables that triggers can no longer refer to as they do, by their old names. */
  readonly moved = new Set<string>();
  /** The columns that are renamed, replaced or dropped, by their table's old name. */
  readonly reshaped = new Map<string, string[]>();
  readonly #steps = new Map<Step, Statement[]>(STEPS.map((step) => [step, []]));
  #spareNames = 0;

  add(step: Step, ...statements: (string | Statement)[]): void {
    this.#steps.get(step)?.push(...statements.map((each) => (typeof each === "string" ? raw(each) : each)));
  }

  /** A quoted name that no service or field can have. */
  spareName(): string {
    return `"built ${++this.#spareNames}"`;
  }

  /** Renames a table, given by its quoted name, and returns the spare name. */
  park(table: string): string {
    const spare = this.spareName();
    this.add("park", `alter table ${table} rename to ${spare}`);
    return spare;
  }

  reshape(table: string, ...columns: string[]): void {
    this.reshaped.set(table, [...(this.reshaped.get(table) ?? []), ...columns]);
  }

  statements(): Statement[] {
    return [...this.#steps.values()].flat();
  }
}
