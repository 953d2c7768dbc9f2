import type { RequestContext } from "../http/request-context.ts";
import type { Warning } from "../schema/context.ts";
import type { Model } from "../schema/model.ts";
import { toPlainEntry } from "../storage/entry.ts";
import type { Change } from "../storage/record-store.ts";

/**
 * Runs a resource's `after` hook, once for each kind of operation. The write stands by now, so a
 * failure is a warning: an error would have the client send it again.
 */
export async function runAfterHook(
  context: RequestContext,
  { name, resource: { after } }: Model,
  changes: Change[],
): Promise<Warning[]> {
  if (!after) return [];
  const warnings: Warning[] = [];
  for (const [operation, group] of Map.groupBy(changes, ({ write }) => write.operation)) {
    const entries = group.flatMap((change) =>
      operation === "delete"
        ? { key: change.current?.key ?? "", fields: change.write.previous ?? {}, related: {} }
        : (change.stored ?? []),
    );
    try {
      warnings.push(...((await after({ operation, entries: entries.map(toPlainEntry) }, context)) ?? []));
    } catch (error) {
      context.failure = error;
      warnings.push({
        where: name,
        message: "It was stored, but a step after that failed. The log has the cause",
      });
    }
  }
  return warnings;
}
