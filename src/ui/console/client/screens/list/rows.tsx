/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useRef } from "hono/jsx/dom";
import { linkHref, type Resource } from "../../hal.ts";
import { formatName, formatRecord } from "../../labels.ts";
import { toHash } from "../../router.ts";
import type { ListColumn } from "./columns.ts";

interface RowsProps {
  title: string;
  columns: ListColumn[];
  items: Resource[];
  sort: string;
  renderSortLink(sort: string, label: string): Child;
  isSelected(item: Resource): boolean;
  /** Without it, the rows have no checkboxes. */
  onSelect?(items: Resource[], isSelected: boolean): void;
}

/** A column whose texts all fit keeps its width, and the others share what is left. */
const toTrack = ({ width, shortfall }: ListColumn, index: number): string =>
  index > 0 && shortfall === 0 ? `minmax(0, ${width * 0.46 + 0.8}rem)` : `minmax(5rem, ${width}fr)`;

function findDirection({ sort: [name] }: ListColumn, sort: string): "ascending" | "descending" | undefined {
  const [first] = sort.split(",");
  if (name && first === `-${name}`) return "descending";
  return first === name ? "ascending" : undefined;
}

function renderCell(item: Resource, { name, header, format }: ListColumn, index: number): Child {
  const text = format(item);
  const self = linkHref(item, "self");
  let content: Child = text;
  if (index === 0 && self) content = <a href={toHash(self)}>{text || formatRecord(item)}</a>;
  else if (name === "status" && text) content = <span data-status={text}>{formatName(text)}</span>;
  // On a phone there are no column headers, and a bare number or "yes" would mean nothing.
  const isBare = index > 0 && !item._embedded?.[name] && ["number", "boolean"].includes(typeof item[name]);
  return (
    <td class={index === 0 ? "record-name" : undefined} title={text || undefined}>
      {content && <div data-label={isBare ? header : undefined}>{content}</div>}
    </td>
  );
}

/** A page of records. The columns share the width that there is, so the table never scrolls sideways. */
export const Rows: FC<RowsProps> = ({
  title,
  columns,
  items,
  sort,
  renderSortLink,
  isSelected,
  onSelect,
}) => {
  const lastClicked = useRef<Resource | null>(null);
  const tracks = [...(onSelect ? ["2.3rem"] : []), ...columns.map(toTrack)].join(" ");
  const isAllSelected = items.every(isSelected);

  function handleClick(event: MouseEvent, index: number): void {
    const last = event.shiftKey && lastClicked.current ? items.indexOf(lastClicked.current) : -1;
    const from = last < 0 ? index : last;
    lastClicked.current = items[index] ?? null;
    onSelect?.(
      items.slice(Math.min(from, index), Math.max(from, index) + 1),
      (event.target as HTMLInputElement).checked,
    );
  }
  function renderHeader(column: ListColumn): Child {
    const direction = findDirection(column, sort);
    const next = column.sort.map((name) => (direction === "ascending" ? `-${name}` : name)).join();
    return (
      <th scope="col" aria-sort={direction}>
        {next ? renderSortLink(next, column.header) : column.header}
      </th>
    );
  }

  return (
    <table class="rows" aria-label={title} style={{ "--columns": tracks }}>
      <thead>
        <tr>
          {onSelect && (
            <th scope="col" class="tick">
              <input
                type="checkbox"
                aria-label="Select this page"
                checked={isAllSelected}
                onClick={() => onSelect(items, !isAllSelected)}
              />
            </th>
          )}
          {columns.map(renderHeader)}
        </tr>
      </thead>
      <tbody>
        {items.map((item, index) => (
          <tr key={linkHref(item, "self") || index}>
            {onSelect && (
              <td class="tick">
                <input
                  type="checkbox"
                  aria-label={`Select ${formatRecord(item)}`}
                  checked={isSelected(item)}
                  disabled={!linkHref(item, "self")}
                  onClick={(event) => handleClick(event, index)}
                />
              </td>
            )}
            {columns.map((column, position) => renderCell(item, column, position))}
          </tr>
        ))}
      </tbody>
    </table>
  );
};
