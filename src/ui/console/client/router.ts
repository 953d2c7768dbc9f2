// An address is an API path (`#/talk/7`), a collection to add to (`#new:/talk`), or a tool (`#import`).
import { type Child, useLayoutEffect, useState } from "hono/jsx/dom";
import type { Resource } from "./hal.ts";
import { API_ROOT } from "./session.ts";

/**
 * Loads what it needs and returns what to show. The previous screen stays until then, and an error is shown
 * in its place. Give a component that has state a single root element: Hono inserts a fragment's elements
 * again on each update, which takes the focus from them.
 */
export type Screen = (entryPoint: Resource) => Child | Promise<Child>;

/** One opening of an address. */
export interface Visit {
  hash: string;
  /** Shown above the screen. */
  notice?: Child;
}

export const CREATE_PREFIX = "#new:";

const { origin } = new URL(API_ROOT);

export const toHash = (href: string, prefix = "#"): string => prefix + href.slice(origin.length);
export const toHref = (hash: string): string => origin + hash.replace(/^#(new:)?/, "");
export const toPath = (hash: string): string => hash.replace(/^#(new:)?|\?.*/g, "");

const unsavedForms = new Set<object>();
let showVisit: (visit: Visit) => void;
/** The place of the open screen in the tab's history, by which a cancelled Back or Forward is undone. */
let position: number = history.state?.position ?? 0;

function open(notice?: Child): void {
  position = history.state?.position ?? position + 1;
  history.replaceState({ position }, "");
  unsavedForms.clear();
  showVisit({ hash: location.hash, notice });
}

/** Opens a screen without asking about unsaved edits. */
export function navigate(hash: string, notice?: Child): void {
  if (hash !== location.hash) history.pushState(null, "", hash || "#");
  open(notice);
}

/**
 * Gives the open screen another address, as a new step of the tab's history unless it `replaces` the last.
 * It does nothing, and returns false, if another screen is already on its way.
 */
export function setAddress(hash: string, replaces = false): boolean {
  const [next, current] = [hash, location.hash].map((address) => new URL(toPath(address), origin).pathname);
  if (next !== current) return false;
  if (replaces) history.replaceState({ position }, "", hash);
  else history.pushState({ position: ++position }, "", hash);
  return true;
}

const lastListHashes = new Map<string, string>();

export const rememberList = (hash: string): void => void lastListHashes.set(toPath(hash), hash);

/** The address of a list with the filters, order and page that it had last. */
export const recallList = (hash: string): string => lastListHashes.get(toPath(hash)) ?? hash;

export const reload = (notice?: Child): void => navigate(location.hash, notice);

export const confirmLeaving = (): boolean =>
  unsavedForms.size === 0 || confirm("Your edits are not saved. Leave and lose them?");

function handleHashChange(): void {
  const target: number = history.state?.position ?? position + 1;
  if (target === position) return;
  if (confirmLeaving()) open();
  else history.go(position - target);
}

/** The visit to show. Only the root component calls this. */
export function useVisit(): Visit {
  const [visit, setVisit] = useState<Visit>({ hash: location.hash });
  useLayoutEffect(() => {
    showVisit = setVisit;
    history.replaceState({ position }, "");
    addEventListener("hashchange", handleHashChange);
    addEventListener("beforeunload", (event) => {
      if (unsavedForms.size > 0) event.preventDefault();
    });
  }, []);
  return visit;
}

/** Asks before the screen is left, for as long as `hasEdits` is true. */
export function useUnsavedWarning(hasEdits: boolean): void {
  useLayoutEffect(() => {
    const form = {};
    if (hasEdits) unsavedForms.add(form);
    return () => void unsavedForms.delete(form);
  }, [hasEdits]);
}
