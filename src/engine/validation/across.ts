import * as v from "valibot";
import type { Fields } from "../schema/context.ts";
import { pickMembers, type SchemaNode } from "../schema/valibot.ts";
import { type Faults, findIssues, issuePath } from "./faults.ts";

/** Reports the checks across fields that a write breaks. One that the stored record already fails is ignored. */
export function checkAcross(
  across: SchemaNode[],
  before: Fields | undefined,
  after: Fields,
  invalid: Set<string>,
  path: string[],
  faults: Faults,
): void {
  const checks = across.filter(({ paths }) =>
    paths ? paths.every(([name]) => !invalid.has(name as string)) : invalid.size === 0,
  );
  if (checks.length === 0) return;
  const schema = v.pipe(v.unknown(), ...(checks as unknown as v.GenericValidation<unknown>[]));
  const issuesOf = (fields: Fields): v.BaseIssue<unknown>[] =>
    findIssues(
      schema,
      pickMembers(fields, (_, value) => value !== null),
    );
  const identity = (issue: v.BaseIssue<unknown>): string => `${issuePath(issue)} ${issue.message}`;
  const existing = before ? issuesOf(before).map(identity) : [];
  for (const issue of issuesOf(after)) {
    if (!existing.includes(identity(issue))) faults.addIssue(path, issue);
  }
}
