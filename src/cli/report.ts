import type { Report, ReportWarning, TablePreview, TalkPreview } from "../conference/import/programme.ts";
import { columns, printable } from "./command.ts";

const KINDS = ["talks", "speakers", "rooms"] as const;
const COUNTS = ["created", "updated", "unchanged", "removed"] as const;
const SHOWN = 40;

const cut = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length - 1).toWellFormed()}…` : text;

const aligned = (rows: string[][]): string[] =>
  rows.length > 0 ? columns(rows.map((row) => row.map(printable))).split("\n") : [];

/** A heading and its first entries, of `total` in all. With no entries it is left out. */
function section(title: string, entries: string[], total = entries.length): string[] {
  if (entries.length === 0) return [];
  const shown = entries.slice(0, SHOWN);
  const hint = entries.length > SHOWN && entries.length === total ? ", which --json lists" : "";
  const more = total > shown.length ? [`  … and ${total - shown.length} more${hint}`] : [];
  return [[title, ...shown, ...more].join("\n")];
}

const warningText = ({ where, message, count }: ReportWarning): string =>
  count
    ? `  - ${printable(message)}\n    ${count} times: ${printable(where)}`
    : `  - ${printable(where)}: ${printable(message)}`;

const talkRow = ({ day, start_time, end_time, room, title, speakers, status }: TalkPreview): string[] => [
  day ?? "no day",
  start_time ? [start_time, end_time].filter(Boolean).join("–") : "no time",
  cut(room ?? "no room", 20),
  `${cut(title, 44)}${status === "confirmed" ? "" : ` (${status})`}`,
  cut(speakers.join("; "), 40),
];

/** The columns of a file that was refused, each with the letter that `--map` takes. */
export function tableText({ columns: found, rows }: TablePreview): string {
  const lines = found.map(({ letter, header = "", field }, index) => [
    letter,
    cut(header, 24),
    field ? `read as ${field}` : "not read",
    rows
      .flatMap((row) => row[index] || [])
      .slice(0, 2)
      .map((value) => cut(value, 30))
      .join(" | "),
  ]);
  return section("The file's columns", aligned(lines)).join("");
}

/** An import's report, for a person. */
export function reportText(report: Report, headline: string): string {
  const changed = KINDS.map((kind) => report[kind]).reduce(
    (sum, { created, updated, removed }) => sum + created + updated + removed,
    0,
  );
  const { updated, unchanged, removed } = report.talks;
  const isFirstImport = updated + unchanged + removed === 0;
  // Of a first import, the counts and the first talks say all that a list would.
  const changes = (isFirstImport && !report.dry_run ? [] : report.changes).map(
    ({ change, kind, name, fields }) => [
      `${report.dry_run ? change.slice(0, -1) : change} ${kind}`,
      `${cut(name, 80)}${fields ? ` (${fields.join(", ")})` : ""}`,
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
    columns([["", ...COUNTS], ...counts]),
    ...section("Not imported", losses.map(warningText)),
    ...section("Warnings", report.warnings.filter(({ loss }) => !loss).map(warningText)),
    ...section("Columns", aligned(fields)),
    ...section("The first talks, as they were read", aligned((report.preview ?? []).map(talkRow))),
    ...section(report.dry_run ? "Would change" : "Changes", aligned(changes), changed),
    closing.filter(Boolean).join(" "),
  ]
    .filter(Boolean)
    .join("\n\n");
}
