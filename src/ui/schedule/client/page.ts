// What the server wrote into the page for this script, and a few shorthands.
import type { Words } from "../words/en.ts";

export const page = document.documentElement;
export const words: Words["script"] = JSON.parse(page.dataset.words ?? "{}");
export const locale = page.dataset.locale ?? page.lang;
export const SCHEDULE = new URL(`${page.dataset.root}/schedule`, location.href).pathname;
/** When the server gave what this page shows. That is earlier than now for a page from the offline copy. */
export const pageTime = Number(page.dataset.saved ?? Date.now());
export const isFramed = window.self !== window.top;

/** A link keeps the language that the reader chose. */
export function withLanguage(path: string): string {
  const { lang } = page.dataset;
  return lang ? `${path}${path.includes("?") ? "&" : "?"}lang=${encodeURIComponent(lang)}` : path;
}

export const isOverview = location.pathname === SCHEDULE;

export const find = <T extends HTMLElement>(selector: string, within: ParentNode = document): T | null =>
  within.querySelector<T>(selector);

export const findAll = <T extends HTMLElement>(selector: string, within: ParentNode = document): T[] => [
  ...within.querySelectorAll<T>(selector),
];

/** The filters that narrow this page, without what else its address holds. An error's page has none to tell. */
export function readFilters(): URLSearchParams | undefined {
  const canonical = find<HTMLLinkElement>("link[rel=canonical]");
  if (!canonical) return undefined;
  const filters = new URLSearchParams(page.dataset.filters ?? new URL(canonical.href).search);
  filters.delete("lang");
  return filters;
}

/** A new element. Strings become text, never markup. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

export const button = (label: string, onclick: () => void): HTMLButtonElement =>
  create("button", { type: "button", onclick }, label);

/** Shows a notice in place of the last one of that name. With no content, it removes it. */
export function notify(name: string, ...content: (Node | string)[]): void {
  const old = find(`.notice.${name}`);
  const notice = create("div", { className: `notice ${name}` }, ...content);
  // A screen reader would read it out again.
  if (old?.textContent === notice.textContent) return;
  old?.remove();
  if (content.length > 0) find(".notices")?.prepend(notice);
}
