/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { renderCard } from "./card.tsx";
import { assignLanes, drawnLength } from "./geometry.ts";
import type { Hand } from "./hand.ts";
import { useChanges } from "./hooks.ts";
import { type Span, toClock, toSlot } from "./slots.ts";
import type { View } from "./view.ts";
import { describeClashes, formatTimes, nameRoom } from "./words.ts";

/** Gives the styles that place spans in a column. */
function placer({ hours: { from }, scale }: View): (span: Span) => string {
  return (span) => `top:${(span.start - from) * scale}px;height:${drawnLength(span) * scale}px;`;
}

const share = (index: number, total: number): string =>
  `left:${(index * 100) / total}%;width:${100 / total}%;`;

/** Where the talk in hand would land, and what it would clash with. */
const Outline: FC<{ hand: Hand }> = ({ hand }) => {
  useChanges(hand);
  const { view, held } = hand;
  const span = held?.target;
  if (!held || typeof span !== "object") return <div class="overlay" />;
  const { columns } = view;
  return (
    <div class="overlay" aria-hidden="true">
      <div
        class={held.clashes.length > 0 ? "outline clash" : "outline"}
        style={placer(view)(span) + share(columns.indexOf(span.room), columns.length)}
      >
        <b>{held.talk.title}</b>
        <p>
          <b>{`${formatTimes(toSlot(span))} · ${nameRoom(span.room, view.editor.programme.rooms)}`}</b>
          {describeClashes(held.clashes)}
        </p>
      </div>
    </div>
  );
};

export const Grid: FC<{ hand: Hand }> = ({ hand }) => {
  const { view } = hand;
  const { editor, columns, scale } = view;
  const { rooms } = editor.programme;
  const { from, to } = view.hours;
  const place = placer(view);
  const byRoom = Map.groupBy(view.placed, ({ span }) => span.room);
  const labelEvery = scale > 2 ? 30 : 60;
  const times = Array.from({ length: (to - from) / labelEvery }, (_, index) => from + index * labelEvery);

  const renderColumn = (room: number | null): Child => (
    <div key={`room ${room}`} class="column" data-room={nameRoom(room, rooms)}>
      {assignLanes(byRoom.get(room) ?? []).map(({ talk, span, lane, lanes }) =>
        renderCard(editor, talk, {
          style: place(span) + share(lane, lanes),
          pixels: drawnLength(span) * scale,
        }),
      )}
    </div>
  );

  return (
    <div
      class="sheet"
      role="application"
      aria-label="Rooms and times"
      aria-describedby="schedule-keys"
      tabindex={0}
      style={`--rooms:${columns.length};--hour:${60 * scale}px;--hours:${(to - from) / 60}`}
    >
      <div class="corner" />
      <div class="rooms">
        {columns.map((id) => {
          const capacity = rooms.find((room) => room.id === id)?.capacity;
          return (
            <div title={nameRoom(id, rooms)}>
              <b>{nameRoom(id, rooms)}</b>
              {capacity ? <small>{`${capacity} seats`}</small> : null}
            </div>
          );
        })}
      </div>
      <div class="hours" aria-hidden="true">
        {times.map((minute) => (
          <span data-minute={minute}>{toClock(minute)}</span>
        ))}
      </div>
      <div class="columns">
        <div class="overlay" aria-hidden="true">
          {editor.board.vacated
            .filter(({ span }) => span.day === view.day)
            .map(({ talk, span }) => (
              <div class="vacated" style={place(span) + share(columns.indexOf(span.room), columns.length)}>
                {`In public: ${talk.title}`}
              </div>
            ))}
        </div>
        {columns.map(renderColumn)}
        <Outline hand={hand} />
      </div>
    </div>
  );
};

/** The title that follows the pointer while the talk is not over the grid. */
export const Carried: FC<{ hand: Hand }> = ({ hand }) => {
  useChanges(hand);
  const { held } = hand;
  return (
    <div class="carried" aria-hidden="true" hidden={!held || typeof held.target === "object"}>
      {`${held?.target === "unscheduled" ? "Unschedule: " : ""}${held?.talk.title ?? ""}`}
    </div>
  );
};
