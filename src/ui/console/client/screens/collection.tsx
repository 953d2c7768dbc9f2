/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { read } from "../api.ts";
import { Heading } from "../components/heading.tsx";
import { type Column, Table } from "../components/table.tsx";
import {
  isFileInfo,
  linkHref,
  listItems,
  listMembers,
  parseVariables,
  type Resource,
  withQuery,
} from "../hal.ts";
import { findLabelMember, formatName, formatRecord, formatValue } from "../labels.ts";
import { CREATE_PREFIX, navigate, toHash } from "../router.ts";

const MAX_COLUMNS = 8;
const MAX_CELL_LENGTH = 60;
/** Members that say little in a list: prose, and timestamps other than an expiry. */
const MINOR_MEMBERS =
  /^(guid|subtitle|abstract|description|bio|language|duration|format)$|^(?!expires).*_at$/;

/** The relations worth a column: those that the form sets, and those whose key is in the record. */
function findRelations(page: Resource): string[] {
  const properties = page._templates?.default?.properties ?? [];
  const editable = properties.filter(({ options }) => options?.link).map(({ name }) => name);
  const keyed = listItems(page).flatMap((item) =>
    Object.keys(item._links ?? {}).filter((name) => name in item),
  );
  const filters = parseVariables(page._links?.filter);
  return [...new Set([...editable, ...keyed])].filter((name) => filters.includes(name));
}

const fitsCell = (value: unknown): boolean =>
  isFileInfo(value) || (typeof value !== "object" && String(value).length <= MAX_CELL_LENGTH);

/** The label, the relations, and then the short members that have a value on this page. */
function chooseColumns(items: Resource[], relations: string[]): string[] {
  const label = items.map(findLabelMember).find(Boolean);
  const names = new Set(items.flatMap((item) => listMembers(item).map(([name]) => name)));
  const members = [...names].filter((name) => {
    if (MINOR_MEMBERS.test(name) || (name === "id" && label)) return false;
    const values = items.map((item) => item[name]).filter((value) => value !== null && value !== undefined);
    return values.length > 0 && values.every(fitsCell);
  });
  return [...new Set([...(label ? [label] : []), ...relations, ...members])].slice(0, MAX_COLUMNS);
}

/** The address of this list with another query, on its first page unless the changes name one. */
const changeQuery = (href: string, changes: Record<string, string>): string =>
  toHash(withQuery(href, { page: undefined, ...changes }));

function buildSortableColumn(href: string, name: string): Column {
  const current = new URL(href).searchParams.get("sort");
  const header = (
    <a href={changeQuery(href, { sort: current === name ? `-${name}` : name })}>{formatName(name)}</a>
  );
  if (current === name) return { header, sort: "ascending" };
  return { header, sort: current === `-${name}` ? "descending" : undefined };
}

function buildRow(item: Resource, columns: string[]): Child[] {
  const [first, ...rest] = columns.map((name) => formatValue(item._embedded?.[name] ?? item[name]));
  const self = linkHref(item, "self");
  return [self ? <a href={toHash(self)}>{first || formatRecord(item)}</a> : first, ...rest];
}

const SearchForm: FC<{ href: string; title: string }> = ({ href, title }) => {
  function handleSubmit(event: Event): void {
    event.preventDefault();
    navigate(changeQuery(href, { q: String(new FormData(event.target as HTMLFormElement).get("q")) }));
  }
  const text = new URL(href).searchParams.get("q") ?? "";
  return (
    <search>
      <form class="bar" onSubmit={handleSubmit}>
        <input type="search" name="q" value={text} placeholder="Search" aria-label={`Search ${title}`} />
        <button type="submit">Search</button>
      </form>
    </search>
  );
};

const Pager: FC<{ href: string; page: Resource }> = ({ href, page }) => {
  const renderLink = (label: string, step: number): Child => (
    <a class="button" href={changeQuery(href, { page: String(Number(page.page) + step) })}>
      {label}
    </a>
  );
  return (
    <nav class="bar" aria-label="Pages">
      <span class="soft">{`${page.total} in all, page ${page.page} of ${page.page_count}`}</span>
      {page._links?.prev && renderLink("Previous", -1)}
      {page._links?.next && renderLink("Next", 1)}
    </nav>
  );
};

/** If the related records cannot be read, the list shows their keys. */
const embedRelations = async (href: string, page: Resource, relations: string[]): Promise<Resource> =>
  relations.length > 0 ? read(withQuery(href, { zoom: relations.join() })).catch(() => page) : page;

export async function collectionScreen(href: string, plainPage: Resource, title: string): Promise<Child> {
  const relations = findRelations(plainPage);
  const page = await embedRelations(href, plainPage, relations);
  const items = listItems(page);
  const columns = chooseColumns(items, relations);
  const parameters = parseVariables(page._links?.filter);
  const isSortable = (name: string): boolean =>
    parameters.includes("sort") && parameters.includes(name) && !relations.includes(name);
  const create = page._templates?.default;
  return (
    <>
      <Heading title={title}>
        {create && (
          <a class="button primary" href={toHash(create.target, CREATE_PREFIX)}>
            {formatName(create.title)}
          </a>
        )}
      </Heading>
      {page._links?.search && <SearchForm href={href} title={title} />}
      <Table
        label={title}
        columns={columns.map((name) =>
          isSortable(name) ? buildSortableColumn(href, name) : formatName(name),
        )}
        rows={items.map((item) => buildRow(item, columns))}
        empty={new URL(href).searchParams.has("q") ? "Nothing matches." : "There are none yet."}
        clipped
      />
      {items.length > 0 && <Pager href={href} page={page} />}
    </>
  );
}
