import type { Report } from "../conference/import/programme.ts";
import { columns, printable } from "./command.ts";

const COUNTS = ["created", "updated", "unchanged", "removed"] as const;
const SHOWN = 40;

function section(title: string, rows: string[][], total = rows.length): string[] {
  if (rows.length === 0) return [];
  const shown = rows.slice(0, SHOWN).map((row) => row.map(printable));
  const more =
    total > shown.length
      ? `\n  … and ${total - shown.length} more${rows.length > SHOWN ? ", which --json lists" : ""}`
      : "";
  return [`${title}\n${columns(shown)}${more}`];
}

/** An import's report, for a person. */
export function reportText(report: Report): string {
  const kinds = ["talks", "speakers", "rooms"] as const;
  const changed = kinds.reduce(
    (sum, kind) => sum + report[kind].created + report[kind].updated + report[kind].removed,
    0,
  );
  const first = report.talks.updated + report.talks.unchanged === 0 && !report.dry_run;
  const changes = report.changes.map(({ change, kind, name, fields }) => [
    `${change} ${kind}`,
    `${name}${fields ? ` (${fields.join(", ")})` : ""}`,
  ]);
  const counts = kinds.map((kind) => [
    kind,
    ...COUNTS.map((count) => String(report[kind][count]).padStart(count.length)),
  ]);
  return [
    `${report.dry_run ? "Dry run of" : "Imported"} ${report.format}, as the source "${printable(report.source)}"`,
    columns([["", ...COUNTS], ...counts]),
    ...section(
      "Columns",
      Object.entries(report.columns ?? {}).map(([field, column]) => [field, `from ${column}`]),
    ),
    ...(first ? [] : section(report.dry_run ? "Would change" : "Changes", changes, changed)),
    ...section(
      "Warnings",
      report.warnings.map(({ where, message }) => [where, message]),
    ),
    ...(report.dry_run ? ["Nothing was written."] : changed === 0 ? ["Nothing changed."] : []),
  ].join("\n\n");
}
