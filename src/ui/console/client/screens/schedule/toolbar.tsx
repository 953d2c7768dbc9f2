/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { Heading } from "../../components/heading.tsx";
import type { Mode } from "./slots.ts";
import { SCALES, type View } from "./view.ts";
import { count, formatDay } from "./words.ts";

export type Panel = "day" | "rooms" | "help";

const MODES: [Mode, string][] = [
  ["plan", "Private plan"],
  ["live", "Live schedule"],
];

/** Each press goes to the next talk that clashes, in order of time. */
let clashCursor = 0;

export const Toolbar: FC<{ view: View; open(panel: Panel): void }> = ({ view, open }) => {
  const { editor, days } = view;
  const { board } = editor;
  const clashing = [...board.placed.values()]
    .filter(({ talk }) => board.clashes.has(talk.id))
    .sort((a, b) => a.span.day.localeCompare(b.span.day) || a.span.start - b.span.start);
  const showNextClash = (): void => view.reveal(clashing[clashCursor++ % clashing.length]?.talk.id ?? 0);
  const hasManyYears = days[0]?.slice(0, 4) !== days.at(-1)?.slice(0, 4);
  const renderButton = (label: string, onClick: () => void, more = {}): Child => (
    <button type="button" onClick={onClick} {...more}>
      {label}
    </button>
  );
  return (
    <div class="toolbar">
      <Heading title="Schedule">
        <fieldset class="modes" aria-label="What you are editing">
          {MODES.map(([mode, label]) => (
            <label class={mode}>
              <input
                type="radio"
                name="mode"
                checked={editor.mode === mode}
                onChange={() => editor.setMode(mode)}
              />
              {label}
            </label>
          ))}
        </fieldset>
        <a href="#release" class={board.unreleased > 0 ? "button primary" : "button"}>
          {board.unreleased > 0 ? `Release ${count(board.unreleased, "change")}…` : "No unreleased changes"}
        </a>
      </Heading>
      <div class="bar">
        <nav class="days" aria-label="Days">
          {days.map((day) =>
            renderButton(
              formatDay(day) + (hasManyYears ? ` ${day.slice(0, 4)}` : ""),
              () => view.showDay(day),
              {
                key: day,
                "data-day": day,
                "aria-pressed": String(day === view.day),
              },
            ),
          )}
          {renderButton("Add a day", () => open("day"), { key: "add", class: "quiet" })}
        </nav>
        <div class="actions">
          {renderButton(count(clashing.length, "talk clashes", "talks clash"), showNextClash, {
            class: "danger",
            hidden: clashing.length === 0,
          })}
          {renderButton("Undo", () => editor.undo(), { "aria-disabled": String(editor.done.length === 0) })}
          {renderButton("Rooms", () => open("rooms"))}
          {renderButton("−", () => view.zoom(-1), {
            "aria-label": "Zoom out",
            "aria-disabled": String(view.scale === SCALES[0]),
          })}
          {renderButton("+", () => view.zoom(1), {
            "aria-label": "Zoom in",
            "aria-disabled": String(view.scale === SCALES.at(-1)),
          })}
          {renderButton("Help", () => open("help"))}
        </div>
      </div>
    </div>
  );
};
