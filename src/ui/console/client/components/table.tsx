/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";

export interface Column {
  header: Child;
  sort?: "ascending" | "descending";
}

interface TableProps {
  label: string;
  columns: (string | Column)[];
  rows: Child[][];
  /** Keeps each cell to one line. */
  clipped?: boolean;
  /** What to say when there are no rows. */
  empty?: string;
}

export const Table: FC<TableProps> = ({ label, columns, rows, clipped, empty }) => {
  if (rows.length === 0 && empty) return <p class="soft">{empty}</p>;
  const headers = columns.map((column): Column => (typeof column === "string" ? { header: column } : column));
  return (
    <section class="scroll" aria-label={label} tabindex={0}>
      <table class={clipped ? "clipped" : undefined}>
        <thead>
          <tr>
            {headers.map(({ header, sort }) => (
              <th scope="col" aria-sort={sort}>
                {header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells) => (
            <tr>
              {cells.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
};
