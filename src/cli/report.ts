import type { Report, ReportWarning, TablePreview, TalkPreview } from "../conference/import/programme.ts";
import { alignColumns, printable } from "./command.ts";

const KINDS = ["talks", "speakers", "rooms"] as const;
const COUNTS = ["created", "updated", "unchanged", "removed"] as const;
const MAX_ENTRIES = 40;

const truncate = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;

const aligned = (rows: string[][]): string[] =>
  rows.length > 0 ? alignColumns(rows.map((row) => row.map(printable))).split("\n") : [];

/** A heading, the first entries, and a count of the rest. An empty section is left out. */
function section(title: string, entries: string[], total = entries.length): string[] {
  if (entries.length === 0) return [];
  const shown = entries.slice(0, MAX_ENTRIES);
  const hint = entries.length > MAX_ENTRIES && entries.length === total ? ", which --json lists" : "";
  const remainder = total > shown.length ? [`  … and ${total - shown.length} more${hint}`] : [];
  return [[title, ...shown, ...remainder].join("\n")];
}

const formatWarning = ({ where, message, count }: ReportWarning): string =>
  count
    ? `  - ${printable(message)}\n    ${count} times: ${printable(where)}`
    : `  - ${printable(where)}: ${printable(message)}`;

const talkRow = ({ day, start_time, end_time, room, title, speakers, status }: TalkPreview): string[] => [
  day ?? "no day",
  start_time ? [start_time, end_time].filter(Boolean).join("–") : "no time",
  truncate(room ?? "no room", 20),
  `${truncate(title, 44)}${status === "confirmed" ? "" : ` (${status})`}`,
  truncate(speakers.join("; "), 40),
];

/** The columns of a file that was refused, each with the letter that `--map` takes. */
export function formatTablePreview({ columns: found, rows }: TablePreview): string {
  const lines = found.map(({ letter, header = "", field }, index) => [
    letter,
    truncate(header, 24),
    field ? `read as ${field}` : "not read",
    rows
      .flatMap((row) => row[index] || [])
      .slice(0, 2)
      .map((value) => truncate(value, 30))
      .join(" | "),
  ]);
  return section("The file's columns", aligned(lines)).join("");
}

/** An import's report, for a person. */
export function formatReport(report: Report, headline: string): string {
  const changed = KINDS.map((kind) => report[kind]).reduce(
    (sum, { created, updated, removed }) => sum + created + updated + removed,
    0,
  );
  const { updated, unchanged, removed } = report.talks;
  const isFirstImport = updated + unchanged + removed === 0;
  // A first import creates everything, so a list of its changes would only repeat the counts.
  const changes = (isFirstImport && !report.dry_run ? [] : report.changes).map(
    ({ change, kind, name, fields }) => [
      `${report.dry_run ? change.slice(0, -1) : change} ${kind}`,
      `${truncate(name, 80)}${fields ? ` (${fields.join(", ")})` : ""}`,
    ],
  );
  const counts = KINDS.map((kind) => [
    kind,
    ...COUNTS.map((count) => String(report[kind][count]).padStart(count.length)),
  ]);
  const fields = Object.entries(report.columns ?? {}).map(([field, column]) => [field, `from ${column}`]);
  const losses = report.warnings.filter(({ loss }) => loss);
  const closing = [
    report.dry_run ? "Nothing was written." : changed === 0 && "Nothing changed.",
    losses.length > 0 && 'Some of the file was left out: see "Not imported" above.',
  ];
  return [
    printable(headline),
    alignColumns([["", ...COUNTS], ...counts]),
    ...section("Not imported", losses.map(formatWarning)),
    ...section("Warnings", report.warnings.filter(({ loss }) => !loss).map(formatWarning)),
    ...section("Columns", aligned(fields)),
    ...section("The first talks, as they were read", aligned((report.preview ?? []).map(talkRow))),
    ...section(report.dry_run ? "Would change" : "Changes", aligned(changes), changed),
    closing.filter(Boolean).join(" "),
  ]
    .filter(Boolean)
    .join("\n\n");
}
