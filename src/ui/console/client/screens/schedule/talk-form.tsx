/** @jsxImportSource hono/jsx/dom */
import { type FC, useState } from "hono/jsx/dom";
import { clockToMinutes } from "../../../../../conference/time.ts";
import { toHash } from "../../router.ts";
import { describeOtherPlace } from "./card.tsx";
import { closeDialog, onFields } from "./dialog.tsx";
import { DEFAULT_LENGTH } from "./geometry.ts";
import type { Hand } from "./hand.ts";
import { DAY_MINUTES, lengthOf, type Slot, slotOf, type Talk, toClock, toSpan } from "./slots.ts";
import { describeClash, formatTimes, listSpeakers } from "./words.ts";

/** Moves a talk without dragging: to the minute, or to any day. `talk` is as it was when the form opened. */
export const TalkForm: FC<{ hand: Hand; talk: Talk }> = ({ hand, talk }) => {
  const { view } = hand;
  const { editor } = view;
  const { rooms, dayChange } = editor.programme;
  const from = slotOf(talk, editor.mode);
  const isScheduled = toSpan(from, dayChange) !== undefined;
  const [fields, setFields] = useState({
    day: from.day ?? view.day,
    start: from.start_time ?? "09:00",
    minutes: String(lengthOf(from) ?? (isScheduled ? "" : (lengthOf(talk.live) ?? DEFAULT_LENGTH))),
    room: String(from.room ?? (isScheduled ? "" : (rooms[0]?.id ?? ""))),
  });
  const bind = (name: keyof typeof fields) => ({
    value: fields[name],
    onInput: ({ target }: Event) => setFields({ ...fields, [name]: (target as HTMLInputElement).value }),
  });
  const { day, start, minutes, room } = fields;
  const to: Slot = {
    day,
    start_time: start,
    end_time: start && minutes ? toClock(clockToMinutes(start) + Math.abs(Math.trunc(+minutes))) : null,
    room: room ? Number(room) : null,
  };
  const span = toSpan(to, dayChange);
  const clashes = span ? editor.board.bookings.findClashes({ talk, span }) : [];

  function moveTo(slot: Slot, event: Event): void {
    editor.move(talk.id, from, slot);
    closeDialog(event);
  }

  function unschedule(event: Event): void {
    hand.unschedule(talk.id, from);
    closeDialog(event);
  }

  return (
    <form onSubmit={onFields((_, event) => moveTo(to, event))}>
      <p class="soft">
        {[talk.status !== "confirmed" && talk.status, listSpeakers(talk), talk.track]
          .filter(Boolean)
          .join(" · ")}{" "}
        <a href={toHash(editor.programme.talkHref(talk.id))}>Edit the talk</a>
      </p>
      <div class="pairs">
        <label>
          Day <input type="date" required min="1001-01-01" max="9998-12-31" {...bind("day")} />
        </label>
        <label>
          Room
          <select {...bind("room")}>
            {rooms.map(({ id, name }) => (
              <option value={String(id)}>{name}</option>
            ))}
            <option value="">No room</option>
          </select>
        </label>
        <label>
          Start <input type="time" required {...bind("start")} />
        </label>
        <label>
          Minutes <input type="number" min={0} max={DAY_MINUTES - 1} {...bind("minutes")} />
        </label>
      </div>
      <div role="status">
        <p class="soft">{span ? `${formatTimes(to)}, ${editor.programme.timezone}` : ""}</p>
        {clashes.map((clash) => (
          <p class="danger">{describeClash(clash)}</p>
        ))}
      </div>
      {talk.planned && <p>{describeOtherPlace(editor, talk)}</p>}
      <footer>
        <button type="submit" class="primary">
          {editor.mode === "plan" ? "Save to the plan" : "Save in public"}
        </button>
        {isScheduled && (
          <button type="button" onClick={unschedule}>
            Unschedule
          </button>
        )}
        {talk.planned && editor.mode === "plan" && (
          <button type="button" onClick={(event) => moveTo(talk.live, event)}>
            Discard this change
          </button>
        )}
      </footer>
    </form>
  );
};
