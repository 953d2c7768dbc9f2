// Moves stars to another device. They travel in the link's fragment, which a browser never sends to the server.
import { encode } from "uqr";
import { plural } from "../words/fill.ts";
import { button, create, find, isOverview, locale, notify, readFilters, SCHEDULE, words } from "./page.ts";
import { loadStars } from "./star-store.ts";
import { setStars } from "./stars.ts";
import type { Talk } from "./talks.ts";

const PREFIX = "#stars=";
/** The most bytes that a QR code holds. */
const QR_CAPACITY = 2953;

/** One pixel for each module, which the stylesheet enlarges without blurring. */
function drawCode(text: string): HTMLElement {
  if (text.length > QR_CAPACITY) return create("p", {}, words.tooManyForCode);
  const { size, data } = encode(text, { border: 4 });
  const canvas = create("canvas", { width: size, height: size, role: "img", ariaLabel: words.code });
  const pixels = new ImageData(size, size);
  for (const [index, isDark] of data.flat().entries())
    pixels.data.set(isDark ? [0, 0, 0, 255] : [255, 255, 255, 255], index * 4);
  canvas.getContext("2d")?.putImageData(pixels, 0, 0);
  return canvas;
}

function openDialog(): void {
  const ids = [...loadStars()].flatMap(([id, { latest }]) => (latest === null ? [] : id));
  const link = location.origin + SCHEDULE + PREFIX + ids.join("-");
  const field = create("input", { value: link, readOnly: true, ariaLabel: words.link });
  field.onfocus = () => field.select();
  const copy = button(words.copy, async () => {
    field.select();
    // Where the clipboard is refused, the link stays selected for the reader to copy.
    await navigator.clipboard?.writeText(link).then(
      () => copy.replaceChildren(words.copied),
      () => undefined,
    );
  });
  const dialog: HTMLDialogElement = create(
    "dialog",
    { className: "share", ariaLabel: words.share, onclose: () => dialog.remove() },
    create("h2", {}, words.share),
    create("p", { className: "soft" }, words.shareHelp),
    drawCode(link),
    field,
    create(
      "div",
      {},
      copy,
      button(words.close, () => dialog.close()),
    ),
  );
  document.body.append(dialog);
  dialog.showModal();
}

/** Adds the stars of a link to those that this browser has. */
function receive(talks: Talk[]): void {
  if (!location.hash.startsWith(PREFIX)) return;
  const sent = [...new Set(location.hash.slice(PREFIX.length).match(/\d+/g))];
  // Otherwise a reload would bring back a star that the reader has since taken away.
  history.replaceState(history.state, "", location.pathname + location.search);
  const stars = loadStars();
  const found = sent.filter((id) => talks.some((talk) => talk.id === id));
  const added = found.filter((id) => !stars.has(id));
  setStars(added, true);
  const texts = [added.length > 0 ? plural(locale, words.added, added.length) : words.noneAdded];
  if (found.length < sent.length) texts.push(plural(locale, words.notFound, sent.length - found.length));
  const close = (): void => notify("received");
  const undo = button(words.undo, () => {
    setStars(added, false);
    close();
  });
  const buttons = [...(added.length > 0 ? [undo] : []), button(words.close, close)];
  notify("received", create("span", {}, texts.join(" ")), ...buttons);
}

export function startSharing(talks: Talk[]): void {
  const opener = Object.assign(button(words.share, openDialog), { className: "share-stars" });
  opener.hidden = find(".starred-calendar")?.hidden ?? true;
  find(".starred-calendar")?.after(opener);
  if (!isOverview || readFilters()?.size !== 0) return;
  receive(talks);
  addEventListener("hashchange", () => receive(talks));
}
