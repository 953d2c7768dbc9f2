/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { read, send } from "../../api.ts";
import { Heading } from "../../components/heading.tsx";
import { Notice, useAction } from "../../components/notice.tsx";
import { linkHref, type Members, pluginHref, type Resource } from "../../hal.ts";
import { confirmLeaving, reload, toHash } from "../../router.ts";
import { Byline, Entries, EntryDetails } from "./entries.tsx";
import type { Entry, Subject } from "./model.ts";

/** Only an admin is given this link. */
export const findEraseHref = (entryPoint: Resource): string =>
  Object.values(entryPoint._links ?? {}).find(
    ({ href }) => href === `${pluginHref(entryPoint, "history")}/erase`,
  )?.href ?? "";

async function erase(entryPoint: Resource, what: Members, question: string): Promise<Child> {
  if (!confirmLeaving() || !confirm(`${question} This cannot be undone.`)) return;
  const { entries } = (await send("POST", findEraseHref(entryPoint), what)).body;
  if (entries === 0) return <Notice kind="warning">No entry matches, so nothing was erased.</Notice>;
  reload(<Notice kind="good">{`Erased from ${entries} ${entries === 1 ? "entry" : "entries"}.`}</Notice>);
}

const EraseAuthor: FC<{ entryPoint: Resource }> = ({ entryPoint }) => {
  const { outcome, run } = useAction();
  function handleSubmit(event: Event): void {
    event.preventDefault();
    const by = String(new FormData(event.target as HTMLFormElement).get("by")).trim();
    void run(() => erase(entryPoint, { by }, `Erase the name "${by}" from every entry?`));
  }
  return (
    <details class="history">
      <summary>Erase a person from the history</summary>
      <p>
        To erase what the history holds about a speaker or any other record, use the button in that record's
        own history. If the record is deleted, the entry that deleted it leads there. To take away the name of
        someone who made changes, give it here. Their entries stay.
      </p>
      <form class="bar" onSubmit={handleSubmit}>
        <input name="by" required aria-label="Username" placeholder="Username" />
        <button type="submit" class="danger">
          Erase the name
        </button>
      </form>
      {outcome}
    </details>
  );
};

/** One record's entries. It needs no more than the record's key, so it works after a delete too. */
export const RecordHistory: FC<{ entryPoint: Resource; subject: Subject; name: string }> = ({
  entryPoint,
  subject,
  name,
}) => {
  const { outcome, run } = useAction();
  const question = `Erase all that the history holds about "${name}"? Its changes can then no longer be undone.`;
  return (
    <div class="history">
      <Entries entryPoint={entryPoint} subject={subject} />
      {findEraseHref(entryPoint) && (
        <button
          type="button"
          class="danger more"
          onClick={() => run(() => erase(entryPoint, subject, question))}
        >
          Erase this history
        </button>
      )}
      {outcome}
    </div>
  );
};

/** The history's name for the record at a URL, if the caller has a history and the URL is a resource's. */
export function findSubject(entryPoint: Resource, record: Resource): Subject | undefined {
  if (!pluginHref(entryPoint, "history")) return undefined;
  const self = linkHref(record, "self");
  const [parent, key] = [self.slice(0, self.lastIndexOf("/")), self.slice(self.lastIndexOf("/") + 1)];
  const [resource, link] =
    Object.entries(entryPoint._links ?? {}).find(
      ([, { href, hints }]) => hints?.recorded && [self, parent].includes(href),
    ) ?? [];
  if (!resource) return undefined;
  return { resource, record: link?.href === self ? String(record.id ?? 1) : decodeURIComponent(key) };
}

export async function historyScreen(entryPoint: Resource, href: string): Promise<Child> {
  const listHref = pluginHref(entryPoint, "history");
  const { resource, record } = Object.fromEntries(new URL(href).searchParams);
  const back = (
    <a class="back" href={toHash(listHref)}>
      ← The whole history
    </a>
  );
  if (href.startsWith(`${listHref}/`)) {
    const entry = await read<Entry>(href);
    return (
      <div class="history">
        {back}
        <Heading title={entry.summary} />
        <Byline entry={entry} />
        <EntryDetails entryPoint={entryPoint} href={linkHref(entry, "self").replace(/\?.*/, "")} />
      </div>
    );
  }
  if (resource && record)
    return (
      <div>
        {back}
        <Heading title={`History of ${resource} ${record}`} />
        <RecordHistory
          entryPoint={entryPoint}
          subject={{ resource, record }}
          name={`${resource} ${record}`}
        />
      </div>
    );
  return (
    <div>
      <Heading title="History" />
      <Entries entryPoint={entryPoint} />
      {findEraseHref(entryPoint) && <EraseAuthor entryPoint={entryPoint} />}
    </div>
  );
}
