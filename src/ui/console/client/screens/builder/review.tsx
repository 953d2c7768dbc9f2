/** @jsxImportSource hono/jsx/dom */
import { type FC, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { toggle } from "./controls.tsx";
import type { Plan } from "./saving.ts";

interface ReviewProps {
  plan: Plan;
  onSave(): void;
  onClose(): void;
}

/** The changes in sentences. Each loss of data has to be ticked before they can be saved. */
export const Review: FC<ReviewProps> = ({ plan: { changes, losses }, onSave, onClose }) => {
  const dialog = useRef<HTMLDialogElement>(null);
  const [accepted, setAccepted] = useState<number[]>([]);
  useLayoutEffect(() => queueMicrotask(() => dialog.current?.showModal()), []);
  return (
    <dialog ref={dialog} aria-labelledby="review-title" onClose={onClose}>
      <h2 id="review-title">Save these changes?</h2>
      <ul>
        {changes.map((change) => (
          <li>{change}</li>
        ))}
      </ul>
      {losses.length > 0 ? (
        <fieldset class="losses">
          <legend>Tick each to accept that it cannot be undone</legend>
          {losses.map(({ message }, index) => (
            <label>
              <input type="checkbox" onInput={() => setAccepted(toggle(accepted, index))} />
              {message}
            </label>
          ))}
        </fieldset>
      ) : (
        <p class="soft">No data is lost. The API changes as soon as you save.</p>
      )}
      <div class="bar">
        <button type="button" class="primary" disabled={accepted.length < losses.length} onClick={onSave}>
          Save
        </button>
        <button type="button" onClick={() => dialog.current?.close()}>
          Keep editing
        </button>
      </div>
    </dialog>
  );
};
