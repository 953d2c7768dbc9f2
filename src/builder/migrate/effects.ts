import type { FieldPair, ServicePair } from "./pairs.ts";

/** Data that a change would lose or leave invalid, and the name that `drop` needs to allow it. */
export interface Loss {
  name: string;
  count: number;
  message: string;
}

/** For each way to affect stored data: what is counted, what is wrong, and what is done once `drop` allows it. */
const HARMS = {
  records: ["record", "would be deleted with the service", "deleted"],
  values: ["value", "would be deleted with the field", "deleted"],
  files: ["file", "would be deleted", "deleted"],
  links: ["link", "would be removed", "removed, and the records at both ends are kept"],
  unconvertible: ["value", "cannot be converted to the new type", "cleared for not fitting the new type"],
  invalid: ["value", "would no longer be valid", "cleared for no longer being valid"],
  undeclared: ["member", "would have no field in the object", "cleared for having no field in the object"],
  surplus: ["item", "would no longer fit in the field", "removed from the end of lists that are too long"],
  duplicate: ["value", "would repeat an earlier one", "cleared for repeating an earlier one"],
  missing: ["record", "would lack a value that is required", "left without the required value"],
  short: ["list", "would have too few items", "left with too few items"],
} as const;

export type Harm = keyof typeof HARMS;
type Subject = ServicePair | FieldPair;

const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Counts what a change does to stored data, and sorts it into what `drop` allows and what it does not. */
export class Effects {
  readonly #drop: ReadonlySet<string>;
  readonly #counts = new Map<Subject, Map<Harm, number>>();

  constructor(drop: Iterable<string>) {
    this.#drop = new Set(drop);
  }

  /** A field's name covers the fields nested in it. A service's name covers only its removal. */
  allows(subject: Subject): boolean {
    if (subject.paths.some((path) => this.#drop.has(path))) return true;
    return "parent" in subject && subject.parent !== undefined && this.allows(subject.parent);
  }

  add(subject: Subject, harm: Harm, count = 1): void {
    if (count === 0) return;
    const counts = this.#counts.get(subject) ?? new Map<Harm, number>();
    this.#counts.set(subject, counts.set(harm, (counts.get(harm) ?? 0) + count));
  }

  losses(): Loss[] {
    return [...this.#counts]
      .filter(([subject]) => !this.allows(subject))
      .flatMap(([{ name }, counts]) =>
        [...counts].map(([harm, count]) => {
          const [noun, fault] = HARMS[harm];
          return { name, count, message: `In ${name}, ${counted(count, noun)} ${fault}.` };
        }),
      );
  }

  /** What is done to a subject's data because `drop` names it. */
  sentences(subject: Subject): string[] {
    if (!this.allows(subject)) return [];
    return [...(this.#counts.get(subject) ?? [])].map(([harm, count]) => {
      const [noun, , outcome] = HARMS[harm];
      return `In ${subject.name}, ${counted(count, noun)} ${count === 1 ? "is" : "are"} ${outcome}.`;
    });
  }
}
