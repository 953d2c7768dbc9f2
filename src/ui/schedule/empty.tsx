/** @jsxRuntime automatic @jsxImportSource hono/jsx */
import type { JSX } from "hono/jsx/jsx-runtime";
import type { Site } from "./site.ts";

/** What a new server shows in place of a schedule. */
export function Empty({ site: { root, words } }: { site: Site }): JSX.Element {
  const [before, after] = words.emptyDemo.split("{flag}");
  return (
    <div class="detail">
      <h1>{words.empty}</h1>
      <p class="soft">{words.emptyBring}</p>
      <h2>{words.emptyBrowser}</h2>
      <p>{words.emptyDrop}</p>
      <p>
        <a class="button primary" href={`${root}/admin#import`}>
          {words.emptyImport}
        </a>
      </p>
      <h2>{words.emptyCommand}</h2>
      <pre>hallway import schedule.xml</pre>
      <p class="soft">
        {before}
        <code>--demo</code>
        {after}
      </p>
    </div>
  );
}
