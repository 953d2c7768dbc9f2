/** @jsxImportSource hono/jsx/dom */
import type { FC } from "hono/jsx/dom";
import { reload } from "../router.ts";
import { Heading } from "./heading.tsx";
import { ErrorNotice } from "./notice.tsx";

/** The stylesheet delays this, so that a quick load shows nothing. */
export const Loading: FC = () => <progress class="loading" aria-label="Loading" />;

/** Stands in for a screen that could not be loaded. */
export const Failure: FC<{ error: unknown }> = ({ error }) => (
  <>
    <Heading title="That did not work" />
    <ErrorNotice error={error} />
    <button type="button" onClick={() => reload()}>
      Try again
    </button>
  </>
);
