/** @jsxImportSource hono/jsx/dom */
import { type FC, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { type Screen, useUnsavedWarning } from "../../router.ts";
import { Editor } from "./editor.ts";
import { findFocusedTalk, keepTabStops, restoreFocus } from "./focus.ts";
import { Carried, Grid } from "./grid.tsx";
import { Hand } from "./hand.ts";
import { useChanges } from "./hooks.ts";
import { listenToKeyboard } from "./keyboard.ts";
import { KEYS, OpenPanel } from "./panels.tsx";
import { listenToPointer } from "./pointer.ts";
import { Programme } from "./programme.ts";
import type { Talk } from "./slots.ts";
import { type Panel, Toolbar } from "./toolbar.tsx";
import { Tray } from "./tray.tsx";
import { View } from "./view.ts";

const EXPLANATIONS = {
  plan: "Moves stay private until you release them.",
  live: "Every move is public at once.",
};

function start(hand: Hand, root: HTMLElement, signal: AbortSignal): void {
  const { view } = hand;
  view.root = root;
  view.scrollToStart();
  listenToPointer(hand, root, signal);
  listenToKeyboard(hand, root, signal);
  root.addEventListener("focusin", () => keepTabStops(view), { signal });
  signal.addEventListener("abort", () => hand.cancel());
  void view.editor.watch(signal);
}

const ScheduleEditor: FC<{ hand: Hand }> = ({ hand }) => {
  const { view } = hand;
  const { editor } = view;
  const root = useRef<HTMLDivElement>(null);
  const [panel, setPanel] = useState<Panel | Talk | undefined>(undefined);
  useChanges(editor);
  useUnsavedWarning(editor.pending.length > 0);
  // Hono runs a layout effect before new elements are in the document, hence the microtasks.
  useLayoutEffect(() => {
    const screen = new AbortController();
    queueMicrotask(() => start(hand, root.current as HTMLElement, screen.signal));
    return () => screen.abort();
  }, []);
  const focusedBefore = findFocusedTalk();
  useLayoutEffect(() =>
    queueMicrotask(() => {
      restoreFocus(view, focusedBefore);
      hand.markCards();
    }),
  );

  const status = editor.syncFailure
    ? `Other people’s moves are not shown. ${editor.syncFailure}`
    : editor.message || EXPLANATIONS[editor.mode];

  function openTalk({ target }: Event): void {
    const card = (target as HTMLElement).closest<HTMLElement>("[data-talk]");
    if (card) setPanel(editor.findTalk(Number(card.dataset.talk)));
  }

  function closePanel(): void {
    setPanel(undefined);
    if (typeof panel === "object") view.reveal(panel.id);
  }

  function dismissFailure(): void {
    editor.failure = "";
    editor.update();
  }

  return (
    <div ref={root} class={`planner ${editor.mode}`} aria-busy={String(editor.pending.length > 0)}>
      <Toolbar view={view} open={setPanel} />
      {/* biome-ignore lint/a11y/noStaticElementInteractions lint/a11y/useKeyWithClickEvents: The clicks come from buttons. */}
      <div class="desk" onClick={openTalk}>
        <Grid hand={hand} />
        <Tray view={view} />
      </div>
      <footer>
        <p role="status" title={status} class={editor.syncFailure ? "danger" : undefined}>
          {status}
        </p>
        <p class="zone">{`Times are in ${editor.programme.timezone}`}</p>
      </footer>
      <div role="alert">
        {editor.failure && (
          <div class="notice bad failure">
            <span>{editor.failure}</span>
            <button type="button" onClick={dismissFailure}>
              Dismiss
            </button>
          </div>
        )}
      </div>
      <p id="schedule-keys" hidden>
        {KEYS}
      </p>
      <p class="announcer unseen" aria-live="assertive" aria-atomic="true" />
      <Carried hand={hand} />
      <div>{panel && <OpenPanel hand={hand} panel={panel} onClose={closePanel} />}</div>
    </div>
  );
};

export const scheduleScreen: Screen = async (entryPoint) => {
  const editor = new Editor(new Programme(entryPoint));
  await editor.sync();
  return <ScheduleEditor hand={new Hand(new View(editor))} />;
};
