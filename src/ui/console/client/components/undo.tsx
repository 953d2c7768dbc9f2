/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { ApiError, type Reply, send } from "../api.ts";
import { confirmLeaving, navigate, toHash } from "../router.ts";
import { Notice, SavedNotice, useAction } from "./notice.tsx";

interface UndoProps {
  /** The URL of the history's entry. Without one there is no button. */
  href: string | undefined;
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
  if (!href) return null;

  async function undo(entryHref: string): Promise<Child> {
    if (!confirmLeaving()) return;
    const { hash } = location;
    try {
      const reply = await send("POST", `${entryHref}/undo`);
      navigate(
        nextHash ?? hash,
        <SavedNotice record={reply.body}>
          <span>{isRedo ? "Redone." : "Undone."}</span>
          <UndoButton href={findEntryHref(reply)} nextHash={hash} isRedo={!isRedo} />
        </SavedNotice>,
      );
    } catch (error) {
      if (error instanceof ApiError && error.reply.status === 409)
        return <Refusal href={entryHref} error={error} />;
      throw error;
    }
  }

  return (
    <div class="undo">
      <button type="button" onClick={() => run(() => undo(href))}>
        {isRedo ? "Redo" : "Undo"}
      </button>
      {outcome}
    </div>
  );
};
