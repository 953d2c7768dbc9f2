/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useState } from "hono/jsx/dom";
import { type HeaderValues, ifMatch, type Reply, send } from "../api.ts";
import { FileSection } from "../components/file-section.tsx";
import { Form } from "../components/form.tsx";
import { Heading } from "../components/heading.tsx";
import { MemberList } from "../components/member-list.tsx";
import { Notice, SavedNotice, useAction } from "../components/notice.tsx";
import { findEntryHref, UndoButton } from "../components/undo.tsx";
import { isFileInfo, type Link, linkHref, listMembers, type Members, type Resource } from "../hal.ts";
import { formatName, formatRecord, formatTitle, formatValue } from "../labels.ts";
import { navigate, recallList, reload, toHash } from "../router.ts";
import { findSubject, RecordHistory } from "./history/index.tsx";
import { renderSpeakerInvitation } from "./invite.tsx";

const MAX_QUOTED_LENGTH = 200;

/** A record's members, with each related record in place of its key. */
const flatten = (record: Resource): Members => ({
  ...Object.fromEntries(listMembers(record)),
  ...record._embedded,
});

const findFileMembers = (record: Resource): string[] =>
  listMembers(record)
    .filter(([name, value]) => isFileInfo(value) || record._templates?.[`upload-${name}`])
    .map(([name]) => name);

async function loadConflictNotice(opened: Resource, retry: (headers: HeaderValues) => void): Promise<Child> {
  const current = await send("GET", linkHref(opened, "self"));
  const before = flatten(opened);
  const changes = Object.entries(flatten(current.body)).filter(
    ([name, value]) => name !== "updated_at" && formatValue(value) !== formatValue(before[name]),
  );
  return (
    <Notice kind="bad">
      <p>
        <strong>Someone else changed this record after you opened it.</strong> Your edits are not saved yet.
      </p>
      <ul>
        {changes.map(([name, value]) => (
          <li>
            {formatName(name)} is now: {formatValue(value).slice(0, MAX_QUOTED_LENGTH) || "empty"}
          </li>
        ))}
      </ul>
      <div class="bar">
        <button type="button" onClick={() => retry(ifMatch(current))}>
          Save my edits over theirs
        </button>
        <button type="button" onClick={() => reload()}>
          Discard my edits
        </button>
      </div>
    </Notice>
  );
}

/** A service can add links of its own, built from users' text, so a `javascript:` URL must not become an anchor. */
const canOpen = ({ href, templated }: Link): boolean => !templated && /^https?:\/\//i.test(href);

const RelatedLinks: FC<{ links: [string, Link][] }> = ({ links }) => (
  <>
    <h2>Related</h2>
    <div class="bar">
      {links.map(([rel, { href }]) => (
        <a class="button" href={href.startsWith(`${location.origin}/`) ? toHash(href) : href}>
          {formatName(rel)}
        </a>
      ))}
    </div>
  </>
);

const RecordView: FC<{ entryPoint: Resource; opened: Reply; singletonTitle?: string }> = ({
  entryPoint,
  opened,
  singletonTitle,
}) => {
  // An upload changes the record and its ETag, while the form keeps its edits.
  const [reply, setReply] = useState(opened);
  const { outcome, run } = useAction();
  const record = reply.body;
  const self = linkHref(record, "self");
  const listHash = recallList(toHash(self.slice(0, self.lastIndexOf("/"))));
  const templates = Object.values(opened.body._templates ?? {});
  const edit = templates.find(({ method }) => method === "PATCH");
  const remove = templates.find(({ method, target }) => method === "DELETE" && target === self);
  const files = findFileMembers(record);
  const shownElsewhere = [...files, ...(edit?.properties.map(({ name }) => name) ?? [])];
  const details = (
    <MemberList
      members={Object.entries(flatten(record)).filter(([name]) => !shownElsewhere.includes(name))}
    />
  );
  const related = Object.entries(record._links ?? {}).filter(
    ([rel, link]) => canOpen(link) && !["self", "download", ...files].includes(rel),
  );

  const subject = findSubject(entryPoint, record);

  const refresh = async (): Promise<void> => setReply(await send("GET", self));

  async function deleteRecord(): Promise<undefined> {
    if (!confirm(`Delete "${formatRecord(record)}"?${subject ? "" : " This cannot be undone."}`)) return;
    const deleted = await send("DELETE", self, undefined, ifMatch(reply));
    navigate(
      listHash,
      <Notice kind="good">
        <span>Deleted.</span>
        <UndoButton href={findEntryHref(deleted)} nextHash={toHash(self)} />
      </Notice>,
    );
  }

  return (
    <div>
      {!singletonTitle && (
        <a class="back" href={listHash}>
          ← Back to the list
        </a>
      )}
      <Heading title={singletonTitle ?? formatRecord(record)}>
        {remove && (
          <button type="button" class="danger" onClick={() => run(deleteRecord)}>
            {formatTitle(remove.title)}
          </button>
        )}
      </Heading>
      {outcome}
      <div class="record">
        {edit ? (
          <Form
            template={edit}
            submitLabel="Save"
            record={opened.body}
            headers={ifMatch(reply)}
            onSaved={(saved) =>
              reload(
                <SavedNotice record={saved.body}>
                  <span>Saved.</span>
                  <UndoButton href={findEntryHref(saved)} />
                </SavedNotice>,
              )
            }
            onConflict={(retry) => loadConflictNotice(record, retry)}
          />
        ) : (
          details
        )}
        <aside aria-label="About this record">
          {files.map((name) => (
            <FileSection record={record} name={name} headers={ifMatch(reply)} onChanged={refresh} />
          ))}
          {renderSpeakerInvitation(entryPoint, record)}
          {related.length > 0 && <RelatedLinks links={related} />}
          {edit && <h2>Details</h2>}
          {edit && details}
        </aside>
      </div>
      {subject && <h2>History</h2>}
      {subject && (
        <RecordHistory
          key={reply.headers.get("etag")}
          entryPoint={entryPoint}
          subject={subject}
          name={formatRecord(record)}
        />
      )}
    </div>
  );
};

/** A singleton has no list to go back to, and takes its title from the menu. */
export const recordScreen = (entryPoint: Resource, reply: Reply, singletonTitle?: string): Child => (
  <RecordView entryPoint={entryPoint} opened={reply} singletonTitle={singletonTitle} />
);
