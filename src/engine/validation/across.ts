import * as v from "valibot";
import type { Fields } from "../schema/context.ts";
import type { SchemaNode } from "../schema/valibot.ts";
import { type Faults, issuesOf, pathOf } from "./faults.ts";

/** Reports the checks across fields that the write breaks, and that held before it. */
export function checkAcross(
  across: SchemaNode[],
  before: Fields | undefined,
  after: Fields,
  bad: Set<string>,
  path: string[],
  faults: Faults,
): void {
  const checks = across.filter(({ paths }) =>
    paths ? paths.every(([name]) => !bad.has(name as string)) : bad.size === 0,
  );
  if (checks.length === 0) return;
  const schema = v.pipe(v.unknown(), ...(checks as unknown as v.GenericValidation<unknown>[]));
  const present = (fields: Fields): Fields =>
    Object.setPrototypeOf(
      Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)),
      null,
    );
  const identity = (issue: v.BaseIssue<unknown>): string => `${pathOf(issue)} ${issue.message}`;
  const standing = before ? issuesOf(schema, present(before)).map(identity) : [];
  for (const issue of issuesOf(schema, present(after))) {
    if (!standing.includes(identity(issue))) faults.addIssue(path, issue);
  }
}
