/** @jsxImportSource hono/jsx/dom */
import type { Child, FC } from "hono/jsx/dom";
import { addDays } from "../../../../../conference/time.ts";
import { closeDialog, Dialog, onFields } from "./dialog.tsx";
import type { Hand } from "./hand.ts";
import { RoomsForm } from "./rooms-form.tsx";
import type { Talk } from "./slots.ts";
import { TalkForm } from "./talk-form.tsx";
import type { Panel } from "./toolbar.tsx";
import type { View } from "./view.ts";

const HELP = {
  Mouse:
    "Drag a talk to move it, or its lower edge to resize it. Rest it on a day to go there, or drop it among the unscheduled talks. Click a talk to type its time.",
  Touch: "Hold a talk, or its lower edge, until it lifts. Then drag it. Tap a talk to type its time.",
  Keyboard:
    "Arrows go from talk to talk, and Enter opens one. Space picks a talk up and puts it down, Escape cancels, and Delete unschedules. Ctrl+Z or ⌘Z undoes a move.",
  "With a talk picked up":
    "Up and Down move it by five minutes, and Page Up and Page Down by an hour. With Shift they move its end. Left and Right change the room, and with Shift the day.",
};

/** What a screen reader says on entering the grid or the tray. */
export const KEYS = `${HELP.Keyboard} With a talk picked up: ${HELP["With a talk picked up"]}`;

const renderDayForm = (view: View): Child => (
  <form
    onSubmit={onFields(({ day }, event) => {
      view.showDay(day as string);
      closeDialog(event);
    })}
  >
    <p class="soft">A day is kept once it has a talk.</p>
    <div class="inline">
      <label>
        Day
        <input
          type="date"
          name="day"
          required
          min="1001-01-01"
          max="9998-12-31"
          value={addDays(view.days.at(-1) ?? view.day, 1)}
        />
      </label>
      <button type="submit" class="primary">
        Add the day
      </button>
    </div>
  </form>
);

const renderHelp = (): Child => (
  <dl>{Object.entries(HELP).map(([term, text]) => [<dt>{term}</dt>, <dd>{text}</dd>])}</dl>
);

export const OpenPanel: FC<{ hand: Hand; panel: Panel | Talk; onClose(): void }> = ({
  hand,
  panel,
  onClose,
}) => {
  const { view } = hand;
  function choose(): [string, Child] {
    if (panel === "day") return ["Add a day", renderDayForm(view)];
    if (panel === "rooms") return ["Rooms", <RoomsForm editor={view.editor} />];
    if (panel === "help") return ["Moving talks", renderHelp()];
    return [panel.title, <TalkForm hand={hand} talk={panel} />];
  }
  const [title, content] = choose();
  return (
    <Dialog title={title} onClose={onClose}>
      {content}
    </Dialog>
  );
};
