/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import type { Report, TablePreview } from "../../../../../conference/import/programme.ts";
import { Table } from "../../components/table.tsx";
import { formatName } from "../../labels.ts";
import { withFieldNames } from "./options.ts";

const COUNTS = ["created", "updated", "unchanged", "removed"] as const;

/** The import's name for a column that is not to be read. */
const IGNORE = "ignore";
/** The choice that leaves a column for the server to recognise. */
const AUTOMATIC = "automatic";

const Section: FC<{ title: string; columns: string[]; rows: Child[][] }> = ({ title, columns, rows }) => (
  <div>
    {rows.length > 0 && (
      <>
        <h2>{title}</h2>
        <Table label={title} columns={columns} rows={rows} />
      </>
    )}
  </div>
);

interface ColumnChoosersProps {
  table: TablePreview;
  /** The chosen fields, by column letter. */
  mapping: Record<string, string>;
  onChange(mapping: Record<string, string>): void;
}

/** The first rows of the file, with a chooser of the field above each column. */
export const ColumnChoosers: FC<ColumnChoosersProps> = ({
  table: { columns, rows, fields = [] },
  mapping,
  onChange,
}) => {
  function choose(letter: string, field: string): void {
    const { [letter]: _previous, ...others } = mapping;
    onChange(field === AUTOMATIC ? others : { ...others, [letter]: field });
  }
  // When no column has a field, the sheet is a grid of rooms and times, whose columns are all read.
  const fallback = columns.some(({ field }) => field) ? IGNORE : AUTOMATIC;
  const choosers = columns.map(({ letter, header, field }) => {
    const current = mapping[letter] ?? field ?? fallback;
    const name = header ? `${letter}: ${header}` : letter;
    const select = (
      <select
        id={`column-${letter}`}
        aria-label={`Column ${name}`}
        value={current}
        onInput={(event) => choose(letter, (event.target as HTMLSelectElement).value)}
      >
        {[...new Set([AUTOMATIC, IGNORE, ...fields, current])].map((value) => (
          <option value={value}>{value === IGNORE ? "Not imported" : formatName(value)}</option>
        ))}
      </select>
    );
    return { header: [select, name] };
  });
  return (
    <div class="choosers">
      <h2>Columns</h2>
      <p class="soft">
        If a column was read wrongly, choose what it holds. Columns for which you choose the same field are
        joined.
      </p>
      <Table
        label="Columns"
        columns={choosers}
        rows={rows.map((row) => columns.map((_, index) => row[index]))}
        clipped
      />
    </div>
  );
};

export const Warnings: FC<{ report: Report }> = ({ report }) => {
  const buildRows = (isLoss: boolean): Child[][] =>
    report.warnings
      .filter(({ loss = false }) => loss === isLoss)
      .map(({ where, message }) => [where, withFieldNames(message)]);
  return (
    <>
      <Section title="Not imported" columns={["Where", "What"]} rows={buildRows(true)} />
      <Section title="Warnings" columns={["Where", "What"]} rows={buildRows(false)} />
    </>
  );
};

export const Changes: FC<{ report: Report }> = ({ report }) => {
  const talks = (report.preview ?? []).map((talk) => [
    talk.day,
    [talk.start_time, talk.end_time].filter(Boolean).join("–"),
    talk.status === "confirmed" ? talk.title : `${talk.title} (${talk.status})`,
    talk.speakers.join("; "),
    talk.room,
  ]);
  const counts = (["talks", "speakers", "rooms"] as const).map((kind) => [
    formatName(kind),
    ...COUNTS.map((count) => report[kind][count]),
  ]);
  const changes = report.changes.map(({ change, kind, name, fields }) => {
    const verb = report.dry_run ? change.replace(/d$/, "") : change;
    return [`${formatName(verb)} ${kind}`, name, fields?.map(formatName).join(", ")];
  });
  return (
    <>
      <Section title="The first talks" columns={["Day", "Time", "Title", "Speakers", "Room"]} rows={talks} />
      <Section title="Changes" columns={["Records", ...COUNTS.map(formatName)]} rows={counts} />
      {changes.length > 0 && (
        <details open={report.changes.some(({ change }) => change !== "created")}>
          <summary>By name</summary>
          <Table label="Changes" columns={["Change", "Record", "Fields"]} rows={changes} />
        </details>
      )}
    </>
  );
};
