import { useLayoutEffect, useState } from "hono/jsx/dom";

/** Renders a component again whenever `source` has a `change` event. */
export function useChanges(source: EventTarget): void {
  const [, setVersion] = useState(0);
  useLayoutEffect(() => {
    const render = (): void => setVersion((version) => version + 1);
    source.addEventListener("change", render);
    return () => source.removeEventListener("change", render);
  }, [source]);
}
