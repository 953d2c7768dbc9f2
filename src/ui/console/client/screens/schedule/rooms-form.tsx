/** @jsxImportSource hono/jsx/dom */
import { type FC, useState } from "hono/jsx/dom";
import { send } from "../../api.ts";
import { linkHref } from "../../hal.ts";
import { describeError } from "../../messages.ts";
import { toHash } from "../../router.ts";
import { onFields } from "./dialog.tsx";
import type { Editor } from "./editor.ts";
import type { Room } from "./programme.ts";

/** Adds rooms and puts them in order. */
export const RoomsForm: FC<{ editor: Editor }> = ({ editor }) => {
  const [outcome, setOutcome] = useState({ text: "", isError: false });
  const { programme } = editor;
  const href = linkHref(programme.entryPoint, "room");

  /** `write` gives the sentence that says what it did. */
  async function change(write: () => Promise<string>): Promise<void> {
    const focused = document.activeElement as HTMLElement;
    try {
      await editor.inTurn(async () => {
        const text = await write();
        await programme.loadRooms();
        setOutcome({ text, isError: false });
      });
    } catch (error) {
      setOutcome({ text: describeError(error), isError: true });
    }
    editor.update();
    // A row loses the focus when it is moved in the document.
    requestAnimationFrame(() => document.activeElement === document.body && focused.focus());
  }

  const reorder = (room: Room, findIndex: (current: number) => number): Promise<void> =>
    change(async () => {
      // The move applies to the order as it is now, which may include a colleague's changes.
      await programme.loadRooms();
      const current = programme.rooms.findIndex(({ id }) => id === room.id);
      const others = programme.rooms.filter(({ id }) => id !== room.id);
      const index = Math.max(0, Math.min(findIndex(current), others.length));
      const order = others.toSpliced(index, 0, room).map(({ id }, place) => ({ id, position: place + 1 }));
      const body = new Blob([JSON.stringify(order)], { type: "application/json" });
      await send("PATCH", href, body);
      return `${room.name} is now number ${index + 1} of ${order.length}.`;
    });

  const add = onFields(({ name }, { target }) =>
    change(async () => {
      await send("POST", href, { name });
      (target as HTMLFormElement).reset();
      return `${name} was added.`;
    }),
  );

  return (
    <div>
      <p class="soft">The public schedule and the feeds follow this order at once, without a release.</p>
      <ol class="room-order">
        {programme.rooms.map((room, index) => (
          <li key={room.id}>
            <select
              aria-label={`Position of ${room.name}`}
              value={String(index + 1)}
              onChange={({ target }) => {
                const chosen = Number((target as HTMLSelectElement).value);
                void reorder(room, () => chosen - 1);
              }}
            >
              {programme.rooms.map((_, place) => (
                <option value={String(place + 1)}>{place + 1}</option>
              ))}
            </select>
            <a href={toHash(`${href}/${room.id}`)}>{room.name}</a>
            <button
              type="button"
              aria-label={`Move ${room.name} up`}
              onClick={() => reorder(room, (at) => at - 1)}
            >
              ↑
            </button>
            <button
              type="button"
              aria-label={`Move ${room.name} down`}
              onClick={() => reorder(room, (at) => at + 1)}
            >
              ↓
            </button>
          </li>
        ))}
      </ol>
      <form class="inline" onSubmit={add}>
        <label>
          New room <input name="name" required />
        </label>
        <button type="submit" class="primary">
          Add the room
        </button>
      </form>
      <p role="status" class={outcome.isError ? "danger" : "soft"}>
        {outcome.text}
      </p>
    </div>
  );
};
