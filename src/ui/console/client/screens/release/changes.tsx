/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { toHash } from "../../router.ts";
import { type Changes, type Draft, formatPlace, KINDS, listKinds } from "./model.ts";

/** A longer list starts folded, as that of a first release does. */
const MAX_UNFOLDED = 20;

export const ChangeLists: FC<{ changes: Changes; talksHref: string }> = ({ changes, talksHref }) => (
  <div>
    {listKinds(changes).map((kind) => (
      <details key={kind} open={changes[kind].length <= MAX_UNFOLDED}>
        <summary>
          {KINDS[kind]} ({changes[kind].length})
        </summary>
        <ul class="release-list">
          {changes[kind].map((change) => (
            <li key={change.id}>
              {kind === "removed" ? (
                <span>{change.title}</span>
              ) : (
                <a href={toHash(`${talksHref}/${change.id}`)}>{change.title}</a>
              )}
              {change.from && <span class="soft">From {formatPlace(change.from)}</span>}
              <span class={change.from ? undefined : "soft"}>
                {change.from ? "To " : ""}
                {formatPlace(change)}
              </span>
            </li>
          ))}
        </ul>
      </details>
    ))}
  </div>
);

interface DraftsProps {
  drafts: Draft[];
  chosen: number[];
  onChoose(ids: number[]): void;
}

export const Drafts: FC<DraftsProps> = ({ drafts, chosen, onChoose }) => {
  const isPlaced = (draft: Draft): boolean => Boolean((draft.planned ?? draft).start_time);
  const choices = { All: drafts, "Those with a time": drafts.filter(isPlaced), None: [] };
  const toggle = (id: number): void =>
    onChoose(chosen.includes(id) ? chosen.filter((other) => other !== id) : [...chosen, id]);
  return (
    <section aria-labelledby="release-drafts">
      <h2 id="release-drafts">Drafts to publish</h2>
      <div class="bar">
        <span class="soft">
          {chosen.length} of {drafts.length} chosen. The others stay private.
        </span>
        {Object.entries(choices).map(([label, those]) => (
          <button type="button" onClick={() => onChoose(those.map(({ id }) => id))}>
            {label}
          </button>
        ))}
      </div>
      <ul class="release-list">
        {drafts.map((draft) => {
          const { day, start_time } = draft.planned ?? draft;
          return (
            <li key={draft.id}>
              <label>
                <input
                  type="checkbox"
                  checked={chosen.includes(draft.id)}
                  onChange={() => toggle(draft.id)}
                />
                {draft.title}
              </label>
              <span class="soft">{formatPlace({ day, start_time })}</span>
            </li>
          );
        })}
      </ul>
    </section>
  );
};
