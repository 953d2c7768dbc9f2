import type { Warning } from "../declare/context.ts";
import type { Model } from "../declare/model.ts";
import type { Exchange } from "../http/exchange.ts";
import type { Change } from "../store/source.ts";
import { plain } from "../store/view.ts";

/**
 * Runs a resource's `after` hook, once for each kind of operation. The write stands by now, so a
 * failure is a warning: an error would have the client send it again.
 */
export async function runAfterHook(
  exchange: Exchange,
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
      warnings.push(...((await after({ operation, entries: entries.map(plain) }, exchange)) ?? []));
    } catch (error) {
      exchange.failure = error;
      warnings.push({
        where: name,
        message: "It was stored, but a step after that failed. The log has the cause",
      });
    }
  }
  return warnings;
}
