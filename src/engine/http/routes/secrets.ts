import type { WriteResult } from "../../records/write.ts";
import type { Warning } from "../../schema/context.ts";

export const shownOnce = (name: string): Warning => ({
  where: name,
  message: "It was shown once, in the first reply, and no copy was kept",
});

/** The result with a warning in place of each secret, or undefined if it has none. */
export function withoutRevealed({ entries, revealed, warnings }: WriteResult): WriteResult | undefined {
  const names = revealed.flatMap((members) => Object.keys(members));
  if (names.length === 0) return undefined;
  return { entries, revealed: [], warnings: [...warnings, ...[...new Set(names)].map(shownOnce)] };
}
