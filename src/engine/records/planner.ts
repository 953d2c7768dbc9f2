import { accessDenied } from "../schema/refusals.ts";
import type { Change, StoredRecord } from "../storage/record-store.ts";
import type { WriteMethod } from "../validation/input.ts";
import { ChangeSet, type WriteTarget } from "./change-set.ts";
import { planPending } from "./children.ts";
import { planRecord } from "./plan-record.ts";

/** Whether an update leaves its own row and links as they are, and has nothing for a hook to read. */
function changesNothing({ model, current, write, links }: Change): boolean {
  const hasHookInput = Object.entries(write.input).some(
    ([name, value]) => value !== null && !model.columns.has(name),
  );
  const relinks = [...links.keys()].some(({ kind }) => kind === "manyToMany");
  return current !== undefined && Object.keys(write.values).length === 0 && !hasHookInput && !relinks;
}

/** Turns a body into changes: first its top-level records, then what is nested in them, level by level. */
export class WritePlanner extends ChangeSet {
  /** Plans one record. Its `hasMany` lists wait for `finish`. */
  plan(target: WriteTarget, method: WriteMethod, body: unknown): Change {
    return planRecord(this, target, method, body);
  }

  /** Plans what is nested in the records so far, and drops the children that were sent back unchanged. */
  async finish(): Promise<void> {
    if (this.pending.length === 0) return;
    while (this.pending.length > 0) await planPending(this, this.pending.splice(0));
    const isUnchangedChild = (change: Change): boolean => this.pointers.has(change) && changesNothing(change);
    const seen = new Set<StoredRecord>();
    for (const change of this.changes) {
      const { model, current, path, links } = change;
      if (current && seen.has(current))
        this.validation.faults.add(path, "recordFound", "It is in the list twice");
      if (current) seen.add(current);
      if (current && this.pointers.has(change) && !current.may.update && !changesNothing(change))
        throw accessDenied(this.context.caller, `update this ${model.name}`);
      for (const [relation, children] of links) {
        if (relation.kind !== "hasMany") continue;
        if ((children as Change[]).every(isUnchangedChild)) links.delete(relation);
        else this.checkWritable(change, relation.name);
      }
    }
    this.changes = this.changes.filter((change) => !isUnchangedChild(change));
  }
}
