/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import type { Editor } from "./editor.ts";
import { slotOf, type Talk } from "./slots.ts";
import { describeClashes, describeSlot, formatTimes, listSpeakers } from "./words.ts";

const HUES = [200, 145, 295, 255, 110, 330, 175, 230];

/** A track keeps its colour however many others there are. Red and amber are left for clashes and plans. */
const chooseHue = (track: string): number | undefined =>
  HUES[[...track].reduce((sum, letter) => (sum * 31 + letter.charCodeAt(0)) % 9973, 0) % HUES.length];

/** Where a talk that has a plan is in the mode that is not shown. */
export function describeOtherPlace({ mode, programme }: Editor, talk: Talk): string {
  if (!talk.planned) return "";
  return mode === "plan"
    ? `${talk.status === "draft" ? "Before the release" : "In public"}: ${describeSlot(talk.live, programme.rooms)}`
    : `Planned: ${describeSlot(talk.planned, programme.rooms)}`;
}

/** A talk on the grid, where `place` gives its position and height, or else in the tray. */
export function renderCard(editor: Editor, talk: Talk, place?: { style: string; pixels: number }): Child {
  const slot = slotOf(talk, editor.mode);
  const clashes = editor.board.clashes.get(talk.id);
  const status = talk.status === "confirmed" ? "" : talk.status;
  const [speakers, otherPlace] = [listSpeakers(talk), describeOtherPlace(editor, talk)];
  const details = [
    status,
    describeSlot(slot, editor.programme.rooms),
    speakers,
    otherPlace,
    clashes && `Clash: ${describeClashes(clashes)}`,
  ].filter(Boolean);
  const classes = [
    "card",
    status,
    clashes && "clash",
    talk.planned && "planned",
    talk.track && "tracked",
    editor.movedByOthers.has(talk.id) && "news",
    place && place.pixels < 34 && "brief",
    place && place.pixels >= 64 && "tall",
  ];
  const facts = [clashes && "Clash", status, place && formatTimes(slot), speakers];
  return (
    <button
      key={talk.id}
      type="button"
      class={classes.filter(Boolean).join(" ")}
      style={`${place?.style ?? ""}${talk.track ? `--hue:${chooseHue(talk.track)}` : ""}`}
      data-talk={talk.id}
      tabindex={-1}
      aria-description={details.join(". ")}
      title={[talk.title, ...details].join("\n")}
    >
      <b>{talk.title}</b>
      <small>{facts.filter(Boolean).join(" · ")}</small>
      {otherPlace && <small class="elsewhere">{otherPlace}</small>}
      {place && <span class="grip" />}
    </button>
  );
}
