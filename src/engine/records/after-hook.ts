import type { Entry, Warning } from "../schema/context.ts";
import { toPlainEntry } from "../storage/entry.ts";
import type { Change } from "../storage/record-store.ts";
import type { WriteContext } from "./context.ts";

function toEntries({ write, current, stored }: Change): Entry[] {
  if (write.operation !== "delete") return stored ? [toPlainEntry(stored)] : [];
  return [{ key: current?.key ?? "", fields: write.previous ?? {}, related: {} }];
}

/**
 * Runs the `after` hooks, once for each resource and operation. The write is already stored, so a
 * failure is only a warning: an error would make the client send it again.
 */
export async function runAfterHooks(context: WriteContext, changes: Change[]): Promise<Warning[]> {
  const warnings: Warning[] = [];
  for (const [{ name, resource }, ofModel] of Map.groupBy(changes, ({ model }) => model)) {
    if (!resource.after) continue;
    for (const [operation, group] of Map.groupBy(ofModel, ({ write }) => write.operation)) {
      try {
        const entries = group.flatMap(toEntries);
        warnings.push(...((await resource.after({ operation, entries }, context)) ?? []));
      } catch (error) {
        context.failure = error;
        const message = "It was stored, but a step after that failed. The log has the cause";
        warnings.push({ where: name, message });
      }
    }
  }
  return warnings;
}
