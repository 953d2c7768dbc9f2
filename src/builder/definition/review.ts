import { Faults } from "../../engine/validation/faults.ts";

export type Path = (string | number)[];

/** Gathers a definition's faults. */
export class Review {
  readonly faults = new Faults();
  readonly #faulty = new Set<string>();
  readonly #aboveFaults = new Set<string>();

  /** A member keeps only its first fault, since a second is usually a result of the first. */
  add(path: Path, key: string, message: string): void {
    if (this.#faulty.has(path.join("."))) return;
    this.#faulty.add(path.join("."));
    path.forEach((_, length) => {
      this.#aboveFaults.add(path.slice(0, length).join("."));
    });
    this.faults.add(path.map(String), key, message);
  }

  /** Whether there is a fault at a path or below it. */
  hasFault(path: Path): boolean {
    return this.#faulty.has(path.join(".")) || this.#aboveFaults.has(path.join("."));
  }

  /** Reports each name that repeats an earlier one. An item with no name is skipped. */
  distinct(names: (string | undefined)[], pathOf: (index: number) => Path, message: string): void {
    const seen = new Set<string>();
    names.forEach((name, index) => {
      if (!name) return;
      if (seen.has(name)) this.add(pathOf(index), "duplicate", message);
      seen.add(name);
    });
  }

  /** Reports a name that is none of those known, and says whether it is known. */
  known<Name>(name: Name, known: readonly Name[], path: Path, what: string): boolean {
    if (known.includes(name)) return true;
    const choices = known.length > 0 ? `Choose one of: ${known.join(", ")}` : "There is none to choose";
    this.add(path, "notInArray", `There is no ${what} ${JSON.stringify(name)}. ${choices}`);
    return false;
  }
}
