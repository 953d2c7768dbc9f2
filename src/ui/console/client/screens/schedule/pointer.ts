// Dragging with a mouse, a pen or a finger.
import { drawnEnd, edgeSpeed, endAt, snap, startAt } from "./geometry.ts";
import type { Hand, Held } from "./hand.ts";

/** A finger must rest this many milliseconds on a card to lift it. One that moves sooner is scrolling. */
const HOLD_TIME = 300;
/** The pixels that a click or a resting finger may stray. */
const SLACK = 6;
/** The milliseconds over a day's button after which that day is shown. */
const DAY_DELAY = 400;

interface Point {
  x: number;
  y: number;
}

const isInside = ({ x, y }: Point, box: DOMRect): boolean =>
  x >= box.left && x <= box.right && y >= box.top && y <= box.bottom;

/** Follows the pointer once a frame, since the grid can scroll under a pointer that is still. */
function follow(hand: Hand, held: Held, card: HTMLElement, press: Point, pointer: Point, isResize: boolean) {
  const { view } = hand;
  const { origin } = held;
  const scroller = view.find(".sheet");
  const pressedAt = view.locate(press.x, press.y).minute;
  const isOnGrid = scroller.contains(card);
  let overDay = { day: "", since: 0 };
  // A drag that begins near an edge, or comes in over one, must not send the grid flying.
  let mayScroll = false;
  let lastTime = performance.now();

  function findTarget(): Held["target"] {
    const { room, minute } = view.locate(pointer.x, pointer.y);
    const shift = minute - pressedAt;
    // A talk at 09:07 keeps its time when it only changes rooms.
    const shifted = (time: number): number => (snap(shift) === 0 ? time : snap(time + shift));
    if (isResize) return snap(shift) === 0 ? origin : endAt(origin, shifted(drawnEnd(origin)));
    if (isInside(pointer, view.find(".tray").getBoundingClientRect()))
      return isOnGrid ? "unscheduled" : undefined;
    if (!isInside(pointer, scroller.getBoundingClientRect())) return undefined;
    const start = isOnGrid ? shifted(origin.start) : snap(minute);
    return startAt({ ...origin, day: view.day, room }, start, view.editor.programme.dayChange);
  }

  function scroll(elapsed: number): void {
    const { left, top, right, bottom } = view.measureWindow();
    const [across, down] = [
      isResize ? 0 : edgeSpeed(pointer.x, left, right),
      edgeSpeed(pointer.y, top, bottom),
    ];
    const isOver = isInside(pointer, scroller.getBoundingClientRect());
    const hasTravelled = isOnGrid && Math.hypot(pointer.x - press.x, pointer.y - press.y) > 4 * SLACK;
    mayScroll ||= isOver && (hasTravelled || (across === 0 && down === 0));
    if (mayScroll && (isOver || isResize) && (across || down))
      scroller.scrollBy(across * elapsed, down * elapsed);
  }

  function turnDay(now: number): void {
    const buttons = [...view.find(".days").querySelectorAll<HTMLElement>("[data-day]")];
    const day =
      buttons.find((button) => isInside(pointer, button.getBoundingClientRect()))?.dataset.day ?? "";
    if (day !== overDay.day) overDay = { day, since: now };
    else if (day && now - overDay.since > DAY_DELAY) view.showDay(day);
  }

  function step(): void {
    if (hand.held !== held) return;
    const now = performance.now();
    scroll(Math.min(now - lastTime, 50));
    lastTime = now;
    if (!isResize) turnDay(now);
    hand.aim(findTarget());
    view.find(".carried").style.translate = `${pointer.x}px ${pointer.y}px`;
    requestAnimationFrame(step);
  }

  step();
  return (): void => hand.aim(findTarget());
}

function handlePress(hand: Hand, down: PointerEvent, screenSignal: AbortSignal): void {
  const pressed = down.target as HTMLElement;
  const card = pressed.closest<HTMLElement>("[data-talk]");
  if (!card || down.button !== 0 || !down.isPrimary) return;
  hand.cancel();
  const isTouch = down.pointerType !== "mouse";
  const press = { x: down.clientX, y: down.clientY };
  const pointer = { ...press };
  const gesture = new AbortController();
  const options = { signal: AbortSignal.any([gesture.signal, screenSignal]), capture: true, passive: false };
  let aimOnceMore: (() => void) | undefined;

  const lift = (): void => {
    const held = options.signal.aborted ? undefined : hand.pickUp(Number(card.dataset.talk));
    if (held) aimOnceMore = follow(hand, held, card, press, pointer, pressed.matches(".grip"));
  };
  const timer = isTouch ? setTimeout(lift, HOLD_TIME) : undefined;
  const end = (): void => {
    clearTimeout(timer);
    gesture.abort();
  };
  const listen = (type: "pointermove" | "pointerup" | "pointercancel", handle: () => void): void =>
    window.addEventListener(
      type,
      (event) => {
        if (event.pointerId !== down.pointerId) return;
        if (type !== "pointercancel") Object.assign(pointer, { x: event.clientX, y: event.clientY });
        handle();
      },
      options,
    );

  listen("pointermove", () => {
    if (aimOnceMore || Math.hypot(pointer.x - press.x, pointer.y - press.y) <= SLACK) return;
    if (isTouch) end();
    else lift();
  });
  listen("pointerup", () => {
    end();
    if (!aimOnceMore) return;
    aimOnceMore();
    hand.drop();
    // The click that follows a drag must not open the talk.
    const swallow = (event: Event): void => event.stopPropagation();
    window.addEventListener("click", swallow, { capture: true, once: true, signal: AbortSignal.timeout(0) });
  });
  listen("pointercancel", () => {
    end();
    hand.cancel();
  });
  window.addEventListener("keydown", (event) => event.key === "Escape" && hand.cancel(), options);
  if (isTouch) window.addEventListener("contextmenu", (event) => event.preventDefault(), options);
  // A touch's events keep going to the element that it began on, even after a render has removed that.
  pressed.addEventListener("touchmove", (event) => aimOnceMore && event.preventDefault(), options);
}

export function listenToPointer(hand: Hand, root: HTMLElement, signal: AbortSignal): void {
  root.addEventListener("pointerdown", (event) => handlePress(hand, event, signal), { signal });
  // A browser lets a script hold back scrolling only where such a listener was there before the touch.
  root.addEventListener("touchmove", () => undefined, { signal, passive: false });
}
