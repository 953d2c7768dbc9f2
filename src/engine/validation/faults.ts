import * as v from "valibot";
import { Problem } from "../schema/problem.ts";
import { preservingSchema } from "./preserving-schema.ts";

type Issue = v.BaseIssue<unknown>;
interface Tree {
  [key: string]: Tree | string;
}

/** Limits the size of the reply to a large body that is full of faults. */
const MAX_FAULTS = 5000;

const unit = (issue: Issue): string => (typeof issue.input === "string" ? "characters" : "items");
const choices = (issue: Issue): string =>
  `Must be one of: ${issue.expected?.replace(/[()"]/g, "").replaceAll(" | ", ", ")}`;

/** Apigility's key, and our message, for each type of Valibot issue. */
const KINDS: Record<string, [key: string, message: string | ((issue: Issue) => string)]> = {
  non_empty: ["isEmpty", "A value is required"],
  min_length: ["stringLengthTooShort", (issue) => `Must have at least ${issue.requirement} ${unit(issue)}`],
  max_length: ["stringLengthTooLong", (issue) => `Must have at most ${issue.requirement} ${unit(issue)}`],
  regex: ["regexNotMatch", (issue) => `Must match the pattern ${issue.requirement}`],
  iso_date: ["dateInvalidDate", "Must be a date in the format YYYY-MM-DD"],
  iso_time: ["dateInvalidDate", "Must be a time in the format HH:MM"],
  iso_timestamp: ["dateInvalidDate", "Must be an RFC 3339 time"],
  picklist: ["notInArray", choices],
  enum: ["notInArray", choices],
  literal: ["notInArray", choices],
  variant: ["notInArray", choices],
  email: ["emailAddressInvalidFormat", "Must be an e-mail address"],
  rfc_email: ["emailAddressInvalidFormat", "Must be an e-mail address"],
  url: ["notUri", "Must be a URL"],
  number: ["notDigits", "Must be a number"],
  integer: ["notDigits", "Must be a whole number"],
  safe_integer: ["notDigits", "Must be a whole number"],
  digits: ["notDigits", "Must be digits only"],
  min_value: ["notBetween", (issue) => `Must be at least ${issue.requirement}`],
  max_value: ["notBetween", (issue) => `Must be at most ${issue.requirement}`],
  gt_value: ["notBetween", (issue) => `Must be more than ${issue.requirement}`],
  lt_value: ["notBetween", (issue) => `Must be less than ${issue.requirement}`],
  string: ["invalidType", "Must be text"],
  boolean: ["invalidType", "Must be true or false"],
  array: ["invalidType", "Must be a list"],
  object: ["invalidType", "Must be an object"],
};

/** The key that each `check` was given, by its test. */
const checkKeys = new WeakMap<object, string>();

function classify(issue: Issue): (typeof KINDS)[string] {
  const isMissing = issue.kind === "schema" && (issue.input === undefined || issue.input === null);
  const fallbackKey =
    issue.kind === "schema" ? "invalidType" : (checkKeys.get(issue.requirement as object) ?? "checkFailed");
  return KINDS[isMissing ? "non_empty" : issue.type] ?? [fallbackKey, "The value is not valid"];
}

/** Valibot uses this message only where a schema has no message of its own. */
const CONFIG = {
  message(issue: Issue): string {
    const [, message] = classify(issue);
    return typeof message === "string" ? message : message(issue);
  },
};

export const findIssues = (schema: v.GenericSchema, value: unknown): Issue[] =>
  v.safeParse(schema, value, CONFIG).issues ?? [];
export const issuePath = (issue: Issue): string[] => issue.path?.map(({ key }) => String(key)) ?? [];

let parsing: Faults | undefined;

/** An object that is the same throughout one body, so that a costly validator can give each body one time budget. */
export const currentBody = (): object | undefined => parsing;

/** Gathers `validation_messages`: objects all the way down, with lists keyed by index. */
export class Faults {
  readonly #tree: Tree = Object.create(null);
  count = 0;

  get any(): boolean {
    return this.count > 0;
  }

  add(path: readonly string[], key: string, message: string): void {
    if (++this.count > MAX_FAULTS) return;
    let tree = this.#tree;
    for (const step of path) {
      if (typeof tree[step] !== "object") tree[step] = Object.create(null);
      tree = tree[step] as Tree;
    }
    tree[key] ??= message;
  }

  addIssue(path: readonly string[], issue: Issue): void {
    this.add([...path, ...issuePath(issue)], classify(issue)[0], issue.message);
  }

  /** The schema's output for a value, whose faults are added under `path`. */
  parse(schema: v.GenericSchema, value: unknown, path: readonly string[]): unknown {
    const outer = parsing;
    parsing = this;
    try {
      const { output, issues } = v.safeParse(preservingSchema(schema, value), value, CONFIG);
      for (const issue of issues ?? []) this.addIssue(path, issue);
      return output;
    } finally {
      parsing = outer;
    }
  }

  problem(): Problem {
    return new Problem("validation", "Failed Validation", { members: { validation_messages: this.#tree } });
  }
}

/**
 * Valibot's `check`, with the key that its message has in `validation_messages`.
 *
 * @example v.pipe(v.number(), check("notEven", (n: number) => n % 2 === 0, "Must be even"))
 */
export function check<T>(
  key: string,
  isValid: (value: T) => boolean,
  message: string,
): v.CheckAction<T, string> {
  const requirement = (value: T): boolean => isValid(value);
  checkKeys.set(requirement, key);
  return v.check(requirement, message);
}
