/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import { type Reply, read } from "../api.ts";
import { Form } from "../components/form.tsx";
import { Heading } from "../components/heading.tsx";
import { SavedNotice } from "../components/notice.tsx";
import { findEntryHref, UndoButton } from "../components/undo.tsx";
import { listMembers } from "../hal.ts";
import { formatName, formatTitle, formatValue } from "../labels.ts";
import { navigate, toHash } from "../router.ts";

/** Opens the new record, or its collection if the caller may not read it. */
async function openCreated(reply: Reply, collectionHref: string): Promise<void> {
  const { headers, body } = reply;
  const href = headers.get("location") ?? collectionHref;
  const stored = await read(href).catch(() => undefined);
  // A member that a later read lacks, such as a new key, can be shown only now.
  const secrets = listMembers(body).filter(([name]) => stored && !(name in stored));
  navigate(
    toHash(stored ? href : collectionHref),
    <SavedNotice record={body}>
      <span>Created.</span>
      <UndoButton href={findEntryHref(reply)} nextHash={toHash(collectionHref)} />
      {secrets.map(([name, value]) => (
        <p>
          {formatName(name)}, shown only this once: <code>{formatValue(value)}</code>
        </p>
      ))}
    </SavedNotice>,
  );
}

export async function createScreen(collectionHref: string): Promise<Child> {
  const template = (await read(collectionHref))._templates?.default;
  if (!template) throw new Error("You may not create records here");
  return (
    <>
      <Heading title={formatTitle(template.title)} />
      <Form template={template} submitLabel="Create" onSaved={(reply) => openCreated(reply, collectionHref)}>
        <a href={toHash(collectionHref)}>Cancel</a>
      </Form>
    </>
  );
}
