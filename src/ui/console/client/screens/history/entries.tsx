/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { read } from "../../api.ts";
import { ErrorNotice } from "../../components/notice.tsx";
import { UndoButton } from "../../components/undo.tsx";
import { linkHref, listItems, pluginHref, type Resource, withQuery } from "../../hal.ts";
import { type Loaded, useLoad } from "../../hooks.ts";
import { toHash } from "../../router.ts";
import { Changes, Fold } from "./changes.tsx";
import { type Entry, nameRelations, type Subject } from "./model.ts";

interface EntriesProps {
  entryPoint: Resource;
  subject?: Subject;
}

const TIME_FORMAT = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/** The pages that were read so far, and a button that reads the next. */
function usePages<T extends Resource>(
  first: string,
  load: (href: string) => Promise<T>,
  moreLabel: string,
): { pages: T[]; more: Child } {
  const [wanted, setWanted] = useState({ href: first, earlier: [] as T[] });
  const { value, error, isLoading }: Loaded<T[]> = useLoad(
    async () => [...wanted.earlier, await load(wanted.href)],
    [wanted],
  );
  const pages = value ?? wanted.earlier;
  const next = error ? wanted.href : linkHref(pages.at(-1) ?? {}, "next");
  const more = (
    <div>
      {error !== undefined && <ErrorNotice error={error} />}
      {isLoading && pages.length === 0 && <p class="soft">Loading…</p>}
      {next && (
        <button type="button" class="more" onClick={() => setWanted({ href: next, earlier: pages })}>
          {error ? "Try again" : moreLabel}
        </button>
      )}
    </div>
  );
  return { pages, more };
}

/** What an entry changed, in the subject if there is one, and the way to undo it. */
export const EntryDetails: FC<EntriesProps & { href: string }> = ({ entryPoint, subject, href }) => {
  async function load(pageHref: string): Promise<Entry> {
    const page = await read<Entry>(pageHref);
    await nameRelations(entryPoint, page.changes ?? []);
    return page;
  }
  const { pages, more } = usePages(withQuery(href, { ...subject }), load, "Show more changes");
  const [entry] = pages;
  const changes = pages.flatMap((page) => page.changes ?? []);
  const isPartial = entry && changes.length < entry.total_changes;
  // Undoing a record's creation leaves no record to come back to.
  const removesSubject = subject && changes.some(({ before }) => !before);
  return (
    <div>
      <Changes entryPoint={entryPoint} changes={changes} />
      <p class="soft" hidden={!isPartial}>
        {`Showing ${changes.length} of ${entry?.total_changes} changes. An undo puts back all of them. `}
        {subject && <a href={toHash(href)}>See them all</a>}
      </p>
      {more}
      <div>
        {entry?.undoable ? (
          <UndoButton
            href={href}
            isRedo={entry.undoes !== null}
            nextHash={removesSubject ? toHash(pluginHref(entryPoint, "history")) : undefined}
          />
        ) : (
          <p class="soft">{entry?.not_undoable}</p>
        )}
      </div>
    </div>
  );
};

export const Byline: FC<{ entry: Entry }> = ({ entry: { id, at, by, undone_by } }) => (
  <span class="soft">
    {undone_by !== null && <strong>Undone · </strong>}
    {by ?? "Someone"} · <time datetime={at}>{TIME_FORMAT.format(new Date(at))}</time> · entry {id}
  </span>
);

/** The history's entries, newest first: all of them, or those about one record. */
export const Entries: FC<EntriesProps> = ({ entryPoint, subject }) => {
  const href = withQuery(pluginHref(entryPoint, "history"), { ...subject, page_size: subject ? "5" : "25" });
  const { pages, more } = usePages<Resource>(href, read, "Show older");
  const entries = pages.flatMap(listItems) as Entry[];
  return (
    <div class="history">
      <div class="entries">
        {entries.map((entry) => (
          <Fold
            key={entry.id}
            title={[<span>{entry.summary}</span>, <Byline entry={entry} />]}
            render={() => (
              <EntryDetails entryPoint={entryPoint} subject={subject} href={linkHref(entry, "self")} />
            )}
          />
        ))}
      </div>
      <p class="soft" hidden={pages.length === 0 || entries.length > 0}>
        No changes are recorded.
      </p>
      {more}
    </div>
  );
};
