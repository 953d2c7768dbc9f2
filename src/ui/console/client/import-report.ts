import type { Report, TablePreview } from "../../../conference/import/programme.ts";
import { type Content, h, table, titled } from "./dom.ts";
import { withFieldNames } from "./import-options.ts";

const COUNTS = ["created", "updated", "unchanged", "removed"] as const;

/** What `map` calls a column that is not to be read. */
const IGNORE = "ignore";
/** The choice that leaves a column to the server. */
export const AUTOMATIC = "automatic";

const section = (title: string, head: string[], rows: Content[][]): Content =>
  rows.length > 0 && [h("h2", {}, title), table(title, head, rows)];

/** The first rows of the file, with a chooser of the field above each column. */
export function columnChoosers(
  { columns, rows, fields = [] }: TablePreview,
  chosen: Map<string, string>,
  choose: (letter: string, field: string) => void,
): Content {
  // The columns of a grid are read, though none of them is one field.
  const unread = columns.some(({ field }) => field) ? IGNORE : AUTOMATIC;
  const head = columns.map(({ letter, header, field }) => {
    const current = chosen.get(letter) ?? field ?? unread;
    const name = header ? `${letter}: ${header}` : letter;
    const select = h(
      "select",
      { id: `column-${letter}`, "aria-label": `Column ${name}`, change: () => choose(letter, select.value) },
      [...new Set([AUTOMATIC, IGNORE, ...fields, current])].map((value) =>
        h(
          "option",
          { value, selected: value === current },
          value === IGNORE ? "Not imported" : titled(value),
        ),
      ),
    );
    return h("th", { scope: "col" }, select, name);
  });
  const cells = rows.map((row) => columns.map((_, index) => row[index]));
  return h(
    "div",
    { class: "choosers" },
    h("h2", {}, "Columns"),
    h(
      "p",
      { class: "soft" },
      "If a column was read wrongly, choose what it holds. Columns for which you choose the same field are joined.",
    ),
    table("Columns", head, cells, true),
  );
}

/** `choosers` stand after the losses, which they may mend, and before the talks, which show their effect. */
export function reportView(report: Report, choosers?: Content): Content {
  const warnings = (losses: boolean): Content[][] =>
    report.warnings
      .filter(({ loss = false }) => loss === losses)
      .map(({ where, message }) => [where, withFieldNames(message)]);
  const talks = (report.preview ?? []).map((talk) => [
    talk.day,
    [talk.start_time, talk.end_time].filter(Boolean).join("–"),
    [talk.title, talk.status !== "confirmed" && ` (${talk.status})`],
    talk.speakers.join("; "),
    talk.room,
  ]);
  const counts = (["talks", "speakers", "rooms"] as const).map((kind) => [
    titled(kind),
    ...COUNTS.map((count) => report[kind][count]),
  ]);
  const changes = report.changes.map(({ change, kind, name, fields }) => [
    `${titled(report.dry_run ? change.slice(0, -1) : change)} ${kind}`,
    name,
    fields?.join(", "),
  ]);
  const changeList = changes.length > 0 && table("Changes", ["Change", "Record", "Fields"], changes);
  return [
    section("Not imported", ["Where", "What"], warnings(true)),
    section("Warnings", ["Where", "What"], warnings(false)),
    choosers,
    section("The first talks", ["Day", "Time", "Title", "Speakers", "Room"], talks),
    section("Changes", ["Records", ...COUNTS.map(titled)], counts),
    changeList &&
      h(
        "details",
        { open: report.changes.some(({ change }) => change !== "created") },
        h("summary", {}, "By name"),
        changeList,
      ),
  ];
}
