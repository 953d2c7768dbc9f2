/** @jsxImportSource hono/jsx/dom */
import { type FC, useLayoutEffect, useRef, useState } from "hono/jsx/dom";
import { send } from "../../api.ts";
import { ErrorNotice } from "../../components/notice.tsx";
import { useLoad } from "../../hooks.ts";

/** Keeps the page's days, search and filters within the preview. Its other links lead to public pages, in a new tab. */
function followLinks(page: Document, filter: (query: string) => void): void {
  page.addEventListener("click", (event) => {
    const link = (event.target as Element).closest("a");
    if (!link) return;
    event.preventDefault();
    const href = link.getAttribute("href") ?? "";
    if (href.startsWith("#")) page.getElementById(href.slice(1))?.scrollIntoView();
    else if (link.origin === location.origin && /\/schedule(\/preview)?$/.test(link.pathname))
      filter(link.search);
    else open(link.href, "_blank", "noopener");
  });
  page.addEventListener("submit", (event) => {
    event.preventDefault();
    const fields = [...new FormData(event.target as HTMLFormElement)] as string[][];
    filter(String(new URLSearchParams(fields)));
  });
}

/** The page is fetched and handed to the frame, since a frame cannot send the session's token. */
export const Preview: FC<{ href: string; onClose(): void }> = ({ href, onClose }) => {
  const dialog = useRef<HTMLDialogElement>(null);
  const [query, setQuery] = useState("");
  // Until the frame has loaded, its links would lead out of the preview.
  const [loadedHtml, setLoadedHtml] = useState("");
  const { value: html, error } = useLoad(async () => {
    const url = new URL(href);
    for (const [name, value] of new URLSearchParams(query))
      if (name !== "publish") url.searchParams.append(name, value);
    return (await send("GET", url.href)).blob?.text();
  }, [query]);
  useLayoutEffect(() => queueMicrotask(() => dialog.current?.showModal()), []);
  return (
    <dialog ref={dialog} class="plan-preview" aria-labelledby="preview-title" onClose={onClose}>
      <div class="bar">
        <span id="preview-title">The schedule after this release</span>
        <button type="button" onClick={() => dialog.current?.close()}>
          Close the preview
        </button>
      </div>
      <div>
        {error !== undefined && <ErrorNotice error={error} />}
        {html && (
          <iframe
            title="Preview"
            srcdoc={html}
            inert={html !== loadedHtml}
            onLoad={(event: Event) => {
              followLinks((event.target as HTMLIFrameElement).contentDocument as Document, setQuery);
              setLoadedHtml(html);
            }}
          />
        )}
      </div>
    </dialog>
  );
};
