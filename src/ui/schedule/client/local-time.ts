// The switch between the conference's time and the reader's own.
import { writeSetting } from "../../settings.ts";
import {
  conferenceZone,
  formatTime,
  LOCAL_TIME_KEY,
  localZone,
  type Style,
  usesLocalTime,
  wallClock,
} from "./clock.ts";
import { find, findAll, words } from "./page.ts";

/** What the server wrote, to put back. */
const originals = new Map<HTMLElement, string>();
const localClocks = new Map<string, ReturnType<typeof wallClock>>();

function rewrite(element: HTMLElement, text: string): void {
  if (!originals.has(element)) originals.set(element, element.textContent);
  element.textContent = text;
}

/** A large programme has thousands of times, and few different ones. */
function toLocal(instant: string): ReturnType<typeof wallClock> {
  const local = localClocks.get(instant) ?? wallClock(Date.parse(instant), localZone);
  localClocks.set(instant, local);
  return local;
}

/** The date that a reader takes a time to be on: its start's, or the one beside it, or its day's heading. */
function findImpliedDate(time: HTMLTimeElement): string | undefined {
  const talk = time.closest("article");
  const first = talk && find<HTMLTimeElement>("time", talk);
  return first && first !== time ? toLocal(first.dateTime).date : time.closest(".day")?.id;
}

function showLocalTimes(): void {
  for (const time of findAll<HTMLTimeElement>("time[datetime*=T]:not(.date)")) {
    const { date, clock } = toLocal(time.dateTime);
    const isOtherDate = date !== (findImpliedDate(time) ?? date);
    rewrite(time, isOtherDate ? `${formatTime(Date.parse(time.dateTime), "weekday")} ${clock}` : clock);
  }
  for (const date of findAll<HTMLTimeElement>("time.date"))
    rewrite(date, formatTime(Date.parse(date.dateTime), date.dataset.length as Style));
  for (const zone of findAll(".zone")) rewrite(zone, localZone.replaceAll("_", " "));
}

/** `onSwitch` redraws whatever else shows a time. */
export function startLocalTime(onSwitch: () => void): void {
  const instants = new Set(findAll<HTMLTimeElement>("time[datetime*=T]").map(({ dateTime }) => dateTime));
  const differs = (instant: string): boolean =>
    String(Object.values(toLocal(instant))) !==
    String(Object.values(wallClock(Date.parse(instant), conferenceZone)));
  if (localZone === conferenceZone || ![...instants].some(differs)) return;
  const switches = findAll(".local-time");
  function show(): void {
    if (usesLocalTime()) showLocalTimes();
    else for (const [element, text] of originals) element.textContent = text;
    for (const button of switches)
      button.textContent = usesLocalTime() ? words.conferenceTime : words.localTime;
  }
  for (const button of switches) {
    button.hidden = false;
    button.onclick = () => {
      writeSetting(LOCAL_TIME_KEY, usesLocalTime() ? "off" : "on");
      show();
      onSwitch();
    };
  }
  show();
}
