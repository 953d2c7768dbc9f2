import type { View } from "./view.ts";

/** The grid and the tray are one stop each for Tab, at the card that had the focus last. Arrows reach the rest. */
export function keepTabStops(view: View): void {
  for (const area of view.root?.querySelectorAll(".sheet, .tray") ?? []) {
    const old = area.querySelector<HTMLElement>('[data-talk][tabindex="0"]');
    const stop =
      area.querySelector<HTMLElement>("[data-talk]:focus") ?? old ?? area.querySelector("[data-talk]");
    old?.setAttribute("tabindex", "-1");
    stop?.setAttribute("tabindex", "0");
  }
}

/** The talk whose card has the focus. */
export const findFocusedTalk = (): number | undefined =>
  Number((document.activeElement as HTMLElement | null)?.dataset?.talk) || undefined;

/** A card that changes columns is a new element, so after a render the focus is given back to its talk. */
export function restoreFocus(view: View, focusedBefore: number | undefined): void {
  const isLost = document.activeElement === document.body;
  if (view.focusId) {
    const card = view.findCard(view.focusId) ?? view.find(".sheet");
    card.focus();
    card.scrollIntoView({ block: "nearest", inline: "nearest" });
  } else if (focusedBefore && isLost) {
    (view.findCard(focusedBefore) ?? view.find(".sheet")).focus({ preventScroll: true });
  }
  view.focusId = undefined;
  keepTabStops(view);
}
