/** @jsxImportSource hono/jsx/dom */
import { type Child, type FC, useLayoutEffect } from "hono/jsx/dom";

/** A screen's title, which also names the browser's tab. The children are buttons that stand beside it. */
export const Heading: FC<{ title: string; children?: Child }> = ({ title, children }) => {
  useLayoutEffect(() => {
    document.title = `${title} · Console`;
  }, [title]);
  return (
    <div class="bar">
      <h1 tabindex={-1}>{title}</h1>
      {children}
    </div>
  );
};
