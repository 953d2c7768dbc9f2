/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { ApiError, type Reply, send } from "../api.ts";
import { confirmLeaving, navigate, toHash } from "../router.ts";
import { ErrorNotice, Notice, SavedNotice, useAction } from "./notice.tsx";

interface UndoProps {
  /** The URL of the history's entry, or of several in the order they were made. Without one there is no button. */
  href: string | string[] | undefined;
  /** The screen to open afterwards, if the undo takes away what this one shows or brings back a record. */
  nextHash?: string;
  /** Whether the entry is itself an undo. */
  isRedo?: boolean;
}

/** The history's entry that a write made, if it made one. */
export const findEntryHref = ({ headers }: Reply): string | undefined =>
  /<([^>]*)>; rel="history"/.exec(headers.get("link") ?? "")?.[1];

const Refusal: FC<{ href: string; error: ApiError }> = ({ href, error }) => (
  <Notice kind="bad">
    <p>{error.message.replace(/\.?$/, ".")}</p>
    <p>
      An undo never overwrites a later change. Undo the later ones in the{" "}
      <a href={toHash(href.replace(/\/[^/]*$/, ""))}>history</a> first, or edit the record yourself.
    </p>
  </Notice>
);

/** Undoes an entry of the history, and then offers to undo that in turn. */
export const UndoButton: FC<UndoProps> = ({ href, nextHash, isRedo }) => {
  const { outcome, run } = useAction();
  const entryHrefs = [href ?? []].flat();
  if (entryHrefs.length === 0) return null;

  async function undo(): Promise<Child> {
    if (!confirmLeaving()) return;
    const { hash } = location;
    const replies: Reply[] = [];
    for (const entryHref of entryHrefs.toReversed()) {
      try {
        replies.push(await send("POST", `${entryHref}/undo`));
      } catch (error) {
        const isRefused = error instanceof ApiError && error.reply.status === 409;
        const notice = isRefused ? <Refusal href={entryHref} error={error} /> : <ErrorNotice error={error} />;
        if (replies.length === 0) return notice;
        const progress = `Only ${replies.length} of ${entryHrefs.length} steps could be taken back.`;
        return void navigate(hash, [<Notice kind="warning">{progress}</Notice>, notice]);
      }
    }
    navigate(
      nextHash ?? hash,
      <SavedNotice record={{ warnings: replies.flatMap(({ body }) => body.warnings ?? []) }}>
        <span>{isRedo ? "Redone." : "Undone."}</span>
        <UndoButton
          href={replies.flatMap((reply) => findEntryHref(reply) ?? [])}
          nextHash={hash}
          isRedo={!isRedo}
        />
      </SavedNotice>,
    );
  }

  return (
    <div class="undo">
      <button type="button" onClick={() => run(undo)}>
        {isRedo ? "Redo" : "Undo"}
      </button>
      {outcome}
    </div>
  );
};
