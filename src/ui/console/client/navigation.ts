import { ENTRY } from "./api.ts";
import type { Content } from "./dom.ts";

/** A screen's address is `#` and the path of what it shows, or a tool's name. */
export const hashOf = (href: string): string => `#${href.slice(new URL(ENTRY).origin.length)}`;
export const hrefOf = (path: string): string => new URL(ENTRY).origin + path;

export const CREATE = "#new:";

let message: Content;

/** Shows a screen, or with no address the same one again, with a notice at its top. */
export function go(hash = location.hash, notice?: Content): void {
  message = notice;
  if (hash === location.hash) dispatchEvent(new HashChangeEvent("hashchange"));
  else location.hash = hash;
}

export function takeMessage(): Content {
  const taken = message;
  message = undefined;
  return taken;
}
