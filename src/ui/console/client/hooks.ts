import { useLayoutEffect, useState } from "hono/jsx/dom";

export interface Loaded<T> {
  /** The last result, which stays while the next one loads. */
  value?: T;
  error?: unknown;
  isLoading: boolean;
}

/** Calls `load` whenever `deps` change, and ignores a result that a later call has overtaken. */
export function useLoad<T>(load: () => Promise<T>, deps: unknown[]): Loaded<T> {
  const [state, setState] = useState<Loaded<T>>({ isLoading: true });
  useLayoutEffect(() => {
    let isCurrent = true;
    setState((previous) => ({ ...previous, isLoading: true }));
    load().then(
      (value) => isCurrent && setState({ value, isLoading: false }),
      (error: unknown) => isCurrent && setState({ error, isLoading: false }),
    );
    return () => {
      isCurrent = false;
    };
  }, deps);
  return state;
}

/** Moves the keyboard's focus to what `find` returns, whenever `deps` change. */
export function useFocus(find: () => HTMLElement | null | undefined | false, deps: unknown[]): void {
  // Hono runs a layout effect before new elements are in the document, where they cannot take the focus.
  useLayoutEffect(() => queueMicrotask(() => (find() || undefined)?.focus()), deps);
}
