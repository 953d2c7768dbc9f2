/** @jsxImportSource hono/jsx/dom */
import type { Child } from "hono/jsx/dom";
import { Heading } from "../components/heading.tsx";

/** For an address of the API that is neither a record nor a collection, such as a page or a feed. */
export const documentScreen = (href: string): Child => (
  <>
    <Heading title="Not a record" />
    <p>
      Open <a href={href}>{href}</a> outside the console.
    </p>
  </>
);
