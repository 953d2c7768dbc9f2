import { createHash } from "node:crypto";
import { html, raw } from "hono/html";
import type { Reply } from "../endpoint.ts";

const STYLE = `:root{color-scheme:light dark;--line:#8884;--soft:light-dark(#555,#b4b4b4)}
body{font:16px/1.55 system-ui,sans-serif;max-width:56rem;margin:2rem auto;padding:0 1rem;overflow-wrap:break-word}
a{color:light-dark(#0b5d6b,#7fd4e0)}h2{margin-top:2.5rem;border-bottom:1px solid var(--line)}h3{margin-bottom:0}
code{font:.9em ui-monospace,monospace}small,summary{color:var(--soft)}summary{cursor:pointer}p{margin:.4rem 0}
nav a{display:inline-block;margin:0 .8rem .4rem 0}table{border-collapse:collapse;width:100%;margin:.5rem 0}
td,th{text-align:left;vertical-align:top;padding:.3rem .6rem .3rem 0;border-bottom:1px solid var(--line)}td:last-child{overflow-wrap:anywhere}`;

export type Markup = ReturnType<typeof html>;

/** A plain page that runs no script. */
export function page(title: string, content: Markup): Reply {
  const hash = createHash("sha256").update(STYLE).digest("base64");
  const body = html`<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1"><title>${title}</title><style>${raw(STYLE)}</style><main><h1>${title}</h1>${content}</main></html>`;
  return {
    body: String(body),
    headers: { "content-security-policy": `default-src 'none'; style-src 'sha256-${hash}'` },
  };
}
