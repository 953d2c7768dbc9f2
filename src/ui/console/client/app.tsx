/** @jsxImportSource hono/jsx/dom */
import { type Child, ErrorBoundary, type FC, useLayoutEffect } from "hono/jsx/dom";
import { read } from "./api.ts";
import { RequestPanel } from "./components/request-panel.tsx";
import { Sidebar } from "./components/sidebar.tsx";
import { Failure, Loading } from "./components/states.tsx";
import type { Resource } from "./hal.ts";
import { useFocus, useLoad } from "./hooks.ts";
import { findHome } from "./menu.ts";
import { clearRequestLog } from "./request-log.ts";
import { reload, useVisit, type Visit } from "./router.ts";
import { loadScreen } from "./routes.ts";
import { BUILDER_HASH } from "./screens/builder/workspace.ts";
import { isJoinHash, joinScreen } from "./screens/join.tsx";
import { loginScreen } from "./screens/login.tsx";
import { findFirstRun } from "./screens/setup/index.tsx";
import { API_ROOT, getSession, onLoginElsewhere } from "./session.ts";

let versionHrefs: string[] | undefined;
let pageCount = 0;

/**
 * The entry point of the API's newest version, which links to what this caller may use. A resource that only
 * older versions have is linked from the newest of those.
 */
async function loadEntryPoint(): Promise<Resource> {
  versionHrefs ??= [(await read(API_ROOT))._links?.versions ?? { href: API_ROOT }]
    .flat()
    .map(({ href }) => href);
  const [newest = {}, ...older] = await Promise.all(versionHrefs.toReversed().map((href) => read(href)));
  const links = newest._links ?? {};
  for (const [rel, link] of older.flatMap(({ _links = {} }) => Object.entries(_links)))
    if (link.hints) links[rel] ??= link;
  return newest;
}

const Shell: FC<{ entryPoint: Resource; hash: string; children: Child }> = ({
  entryPoint,
  hash,
  children,
}) => (
  <div class="shell">
    <button type="button" class="skip" onClick={() => document.querySelector("h1")?.focus()}>
      Skip to the content
    </button>
    <Sidebar entryPoint={entryPoint} hash={hash} />
    <main>
      {children}
      <RequestPanel />
    </main>
  </div>
);

async function loadPage({ hash, notice }: Visit): Promise<Child> {
  clearRequestLog();
  // A save in the builder can add or remove a version.
  if (hash.startsWith(BUILDER_HASH)) versionHrefs = undefined;
  // A key of its own keeps a page from inheriting the state of the one before.
  const key = ++pageCount;
  if (isJoinHash(hash))
    return (
      <main key={key} class="login">
        {await joinScreen(hash)}
      </main>
    );
  // If the session has expired, the first attempt drops it and the second is made as a guest.
  const entryPoint = await loadEntryPoint().catch(loadEntryPoint);
  const isHome = hash === "" || hash === "#login";
  if (!getSession())
    return (
      <main key={key} class="login">
        {notice}
        {loginScreen(entryPoint, isHome ? "" : hash)}
      </main>
    );
  const target = isHome ? ((await findFirstRun(entryPoint)) ?? findHome(entryPoint)) : hash;
  if (isHome && location.hash === hash) history.replaceState(history.state, "", target);
  const screen = await loadScreen(entryPoint, target).catch((error: unknown) => <Failure error={error} />);
  return (
    <Shell key={key} entryPoint={entryPoint} hash={target}>
      {notice}
      <ErrorBoundary fallbackRender={(error) => <Failure error={error} />}>{screen}</ErrorBoundary>
    </Shell>
  );
}

export const App: FC = () => {
  const visit = useVisit();
  const { value: page, error, isLoading } = useLoad(() => loadPage(visit), [visit]);
  useLayoutEffect(() => onLoginElsewhere(() => reload()), []);
  useLayoutEffect(() => void scrollTo(0, 0), [page]);
  useFocus(
    () =>
      document.querySelector<HTMLElement>("main [autofocus]") ??
      document.querySelector<HTMLElement>(".login input, main > .notice, main:not(.login) h1"),
    [page, error],
  );
  return (
    <>
      <div>
        {page}
        {error !== undefined && (
          <main>
            <Failure error={error} />
          </main>
        )}
      </div>
      {isLoading && <Loading />}
    </>
  );
};
