/** @jsxImportSource hono/jsx/dom */
import { type FC, useLayoutEffect, useState } from "hono/jsx/dom";
import { linkHref } from "../../hal.ts";
import { CREATE_PREFIX, toHash } from "../../router.ts";
import { renderCard } from "./card.tsx";
import { keepTabStops } from "./focus.ts";
import { slotOf } from "./slots.ts";
import type { View } from "./view.ts";
import { describeSlot, search } from "./words.ts";

const PAGE_SIZE = 100;
const MAX_SCHEDULED_HITS = 20;

/** The unscheduled talks. A search also finds the scheduled ones, and leads to them. */
export const Tray: FC<{ view: View }> = ({ view }) => {
  const [query, setQuery] = useState("");
  const [limit, setLimit] = useState(PAGE_SIZE);
  useLayoutEffect(() => queueMicrotask(() => keepTabStops(view)), [query, limit]);
  const { editor } = view;
  const { board, programme } = editor;
  const waiting = search(board.unscheduled, query);
  // The talk that was just unscheduled must be there to take the focus.
  const lastId = (editor.pending.at(-1) ?? editor.done.at(-1))?.id;
  const shown = waiting.filter(({ id }, index) => index < limit || id === lastId);
  const scheduled = [...board.placed.values()].map(({ talk }) => talk);
  const hits = query.trim() ? search(scheduled, query) : [];

  function explainEmpty(): string {
    if (programme.talks.size === 0) return "There are no talks yet. Add one, or import a programme.";
    return query.trim()
      ? "No unscheduled talk matches."
      : "Every talk has a time. Drag one here to unschedule it.";
  }

  return (
    <section class="tray" aria-label="Unscheduled talks">
      <header>
        <h2>{`Unscheduled (${board.unscheduled.length})`}</h2>
        <a href={toHash(linkHref(programme.entryPoint, "talk"), CREATE_PREFIX)}>Add a talk</a>
      </header>
      <input
        type="search"
        aria-label="Find a talk"
        placeholder="Title, speaker or track"
        onInput={(event) => setQuery((event.target as HTMLInputElement).value)}
      />
      <div class="waiting">
        <div class="pile" role="application" aria-label="Talks to place" aria-describedby="schedule-keys">
          {shown.map((talk) => renderCard(editor, talk))}
        </div>
        {waiting.length === 0 && <p class="soft">{explainEmpty()}</p>}
        {waiting.length > shown.length && (
          <button type="button" onClick={() => setLimit(limit + PAGE_SIZE)}>
            {`Show more (${waiting.length - shown.length})`}
          </button>
        )}
        {hits.length > 0 && <h3>{`On the schedule (${hits.length})`}</h3>}
        {hits.slice(0, MAX_SCHEDULED_HITS).map((talk) => (
          <button type="button" class="hit" onClick={() => view.reveal(talk.id)}>
            <b>{talk.title}</b>
            <small>{describeSlot(slotOf(talk, editor.mode), programme.rooms)}</small>
          </button>
        ))}
        {hits.length > MAX_SCHEDULED_HITS && <p class="soft">Type more to narrow these down.</p>}
      </div>
    </section>
  );
};
