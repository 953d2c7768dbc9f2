/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useRef, useState } from "hono/jsx/dom";
import { Heading } from "../../components/heading.tsx";
import { ErrorNotice } from "../../components/notice.tsx";
import { linkHref, listItems, pluginHref, type Resource, withQuery } from "../../hal.ts";
import { formatRecord, formatTitle } from "../../labels.ts";
import { CREATE_PREFIX, navigate, rememberList, setAddress, toHash } from "../../router.ts";
import { BulkBar } from "./bulk-bar.tsx";
import { chooseColumns } from "./columns.ts";
import { type Facet, loadFacets } from "./facets.ts";
import { Filters } from "./filters.tsx";
import { describeFilters, listFilters, pickPaging, type QueryChanges } from "./query.ts";
import { Rows } from "./rows.tsx";
import { readAll, readPage, readParent, type Survey, surveyList } from "./survey.ts";
import { describeTotal, toPlural } from "./words.ts";

const MAX_SELECTED = 10_000;

interface Shown {
  href: string;
  page: Resource;
  /** Whether `page` was read with filters. While the next one loads, `href` is ahead of it. */
  isFiltered: boolean;
  error?: unknown;
  isLoading?: boolean;
}

interface ListProps {
  title: string;
  survey: Survey;
  facets: Facet[];
  opened: Shown;
  /** The record that the list belongs to, as a room's talks do. */
  parent?: Resource;
  mayUndo: boolean;
}

const toKey = (record: Resource): string => linkHref(record, "self");

/** The list changes in place, so that the filter or the link that was used keeps the focus. */
const List: FC<ListProps> = ({ title, survey, facets, opened, parent, mayUndo }) => {
  const [{ href, page, isFiltered, error, isLoading }, setShown] = useState(opened);
  const [selected, setSelected] = useState(new Map<string, Resource>());
  const [columns] = useState(() => chooseColumns(survey));
  const latest = useRef(href);
  const selectedUnder = useRef(describeFilters(href));
  const query = new URL(href).searchParams;
  const items = listItems(page);
  const total = Number(page.total ?? items.length);
  const create = opened.page._templates?.default;
  const plural = toPlural(title);
  const filters = listFilters(query);

  const applyChanges = (changes: QueryChanges): string =>
    withQuery(latest.current ?? href, { page: undefined, after: undefined, ...changes });

  async function show(changes: QueryChanges): Promise<void> {
    const next = applyChanges(changes);
    if (next === latest.current) return;
    // Back should not retrace a search letter by letter.
    const isRetyped =
      "q" in changes && Boolean(changes.q) && new URL(latest.current ?? href).searchParams.has("q");
    if (!setAddress(toHash(next), isRetyped)) return;
    latest.current = next;
    rememberList(toHash(next));
    setShown((shown) => ({ ...shown, href: next, isLoading: true }));
    const loaded = await readPage(next, survey).then(
      (page) => ({ page }),
      (error: unknown) => ({ page: {}, error }),
    );
    if (latest.current !== next) return;
    setShown({ href: next, isFiltered: describeFilters(next) !== "", ...loaded });
    // An action must not reach records that a new filter has put out of sight.
    if (describeFilters(next) !== selectedUnder.current) setSelected(new Map());
    selectedUnder.current = describeFilters(next);
    if ("page" in changes) scrollTo(0, 0);
  }
  function renderLink(changes: QueryChanges, label: string, kind?: string): Child {
    function handleClick(event: MouseEvent): void {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      void show(changes);
    }
    return (
      <a key={label} class={kind} href={toHash(applyChanges(changes))} onClick={handleClick}>
        {label}
      </a>
    );
  }
  const renderPageLink = (rel: string, label: string): Child =>
    page._links?.[rel] &&
    renderLink({ page: undefined, ...pickPaging(linkHref(page, rel)) }, label, "button");

  function select(records: Resource[], isSelected: boolean): void {
    const next = new Map(selected);
    for (const record of records.filter(toKey)) {
      if (isSelected) next.set(toKey(record), record);
      else next.delete(toKey(record));
    }
    setSelected(next);
  }
  async function selectAll(): Promise<void> {
    const names = [survey.batch?.key, survey.label, "status"].filter((name) =>
      survey.parameters.includes(name ?? ""),
    );
    const fields = survey.parameters.includes("fields") ? [...new Set(names)].join() : undefined;
    const records = await readAll(withQuery(href, { fields, after: undefined }), MAX_SELECTED);
    if (latest.current === href) select(records, true);
  }
  function finish(notice: Child): void {
    const mayBeEmptied = items.every((item) => selected.has(toKey(item)));
    navigate(toHash(mayBeEmptied ? applyChanges({}) : href), notice);
  }

  return (
    <div class="list">
      {parent && <a class="back" href={toHash(toKey(parent))}>{`← ${formatRecord(parent)}`}</a>}
      <Heading title={title}>
        {create && (
          <a class="button primary" href={toHash(create.target, CREATE_PREFIX)}>
            {formatTitle(create.title)}
          </a>
        )}
      </Heading>
      {(survey.sample.length > 0 || filters.length > 0) && (
        <Filters
          title={title}
          facets={facets}
          hasSearch={Boolean(opened.page._links?.search)}
          query={query}
          onChange={show}
        />
      )}
      <p class="tally">
        <span role="status">
          {error === undefined && describeTotal(total, plural, isFiltered, page.total_is_estimate === true)}
        </span>
        {filters.length > 0 &&
          renderLink(Object.fromEntries(filters.map((name) => [name, undefined])), "Clear the filters")}
      </p>
      <div aria-busy={String(isLoading === true)}>
        {error !== undefined && <ErrorNotice error={error} />}
        {items.length > 0 && (
          <Rows
            title={title}
            columns={columns}
            items={items}
            sort={query.get("sort") ?? ""}
            renderSortLink={(sort, label) => renderLink({ sort }, label)}
            isSelected={(item) => selected.has(toKey(item))}
            onSelect={survey.edit || survey.mayDelete ? select : undefined}
          />
        )}
      </div>
      {(page._links?.prev || page._links?.next) && (
        <nav class="bar" aria-label="Pages">
          <span class="soft">{page.page_count ? `Page ${page.page} of ${page.page_count}` : ""}</span>
          {renderPageLink("prev", "Previous")}
          {renderPageLink("next", "Next")}
        </nav>
      )}
      {selected.size > 0 && (
        <BulkBar
          survey={survey}
          facets={facets}
          selected={[...selected.values()]}
          total={total}
          plural={plural}
          mayUndo={mayUndo}
          onSelectAll={total <= MAX_SELECTED && !page.total_is_estimate ? selectAll : undefined}
          onClear={() => setSelected(new Map())}
          onDone={finish}
        />
      )}
    </div>
  );
};

export async function listScreen(entryPoint: Resource, href: string, title: string): Promise<Child> {
  const survey = await surveyList(entryPoint, href);
  const [page, facets, parent] = await Promise.all([
    readPage(href, survey),
    loadFacets(survey),
    readParent(entryPoint, href),
  ]);
  const mayUndo = Boolean(pluginHref(entryPoint, "history") && survey.hints?.recorded);
  rememberList(toHash(href));
  return (
    <List
      title={title}
      survey={survey}
      facets={facets}
      parent={parent}
      opened={{ href, page, isFiltered: describeFilters(href) !== "" }}
      mayUndo={mayUndo}
    />
  );
}
