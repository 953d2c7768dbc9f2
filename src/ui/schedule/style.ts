/// <reference path="../text.d.ts" />
import base from "../base.css" with { type: "text" };
import client from "./client.css" with { type: "text" };
import { buildGridStyle } from "./grid.ts";
import print from "./print.css" with { type: "text" };
import releases from "./releases.css" with { type: "text" };
import schedule from "./schedule.css" with { type: "text" };

/** Without JavaScript nothing sets `aria-current`, so the link to the day on show is found by its number. */
function buildDayStyle(): string {
  const links = Array.from({ length: 14 }, (_, index) => {
    const nth = `:nth-child(${index + 1})`;
    return `main:has(.paged>${nth}:target,.paged>${nth} :target) .days>${nth}`;
  });
  const first = "main:has(.paged):not(:has(.paged :target)) .days>:first-child";
  return `:root:not(.scripted) :is(${first},${links}){background:var(--accent);color:var(--on-accent)}`;
}

/** Nothing is painted before the stylesheet has come, so it goes without its comments and indentation. */
const shorten = (css: string): string => css.replace(/\/\*.*?\*\//gs, "").replace(/\n\s*/g, " ");

export const style = shorten(
  base + schedule + client + releases + buildGridStyle() + buildDayStyle() + print,
);
