import type { Area } from "./sheet/grid/page.ts";

// What the workbook reader leaves out: merged cells, what is hidden, and cells with no value.

export type Parts = Record<string, Uint8Array>;

export interface SheetLayout {
  hidden: boolean;
  merges: Area[];
  /** Their numbers, from 1. */
  hiddenRows: number[];
  /** The addresses of errors, and of formulas that were never calculated. */
  valueless: string[];
}

const textOf = (part: Uint8Array | undefined): string => new TextDecoder().decode(part);

const tags = (xml: string, name: string): string[] =>
  xml.match(new RegExp(String.raw`<(?:\w+:)?${name}\s(?:"[^"<]*"|'[^'<]*'|[^<>"'])*>`, "g")) ?? [];

const attribute = (tag: string, name: string): string =>
  new RegExp(String.raw`[\s:]${name}\s*=\s*["']([^"']*)`).exec(tag)?.[1] ?? "";

/** "A" is 1. */
export const columnNumber = (letters: string): number =>
  [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0);

function areaOf(reference: string): Area[] {
  const [, left, top, right = "", bottom] = /^([A-Z]+)(\d+):([A-Z]+)(\d+)$/.exec(reference) ?? [];
  if (!left) return [];
  return [
    {
      top: Number(top) - 1,
      left: columnNumber(left) - 1,
      bottom: Number(bottom) - 1,
      right: columnNumber(right) - 1,
    },
  ];
}

const VALUELESS =
  /<c\s[^<>]*\bt="e"[^<>]*>|<c\s[^<>]*>(?=<f\b[^<>]*(?:\/>|>[^<]*<\/f>)(?:<v ?\/>|<v><\/v>)?<\/c>)/g;

function layoutOf(xml: string): Omit<SheetLayout, "hidden"> {
  return {
    merges: tags(xml, "mergeCell").flatMap((tag) => areaOf(attribute(tag, "ref"))),
    hiddenRows: tags(xml, "row")
      .filter((tag) => /\shidden=["'](1|true)/.test(tag))
      .map((tag) => Number(attribute(tag, "r"))),
    valueless: (xml.match(VALUELESS) ?? [])
      .filter((tag) => attribute(tag, "t") !== "str")
      .map((tag) => attribute(tag, "r")),
  };
}

/** For each sheet, in the workbook's order. */
export function layoutsOf(parts: Parts): SheetLayout[] {
  const paths = new Map(
    tags(textOf(parts["xl/_rels/workbook.xml.rels"]), "Relationship").map((tag) => {
      const target = attribute(tag, "Target");
      return [attribute(tag, "Id"), target.startsWith("/") ? target.slice(1) : `xl/${target}`];
    }),
  );
  const read = new Map<string, Omit<SheetLayout, "hidden">>();
  return tags(textOf(parts["xl/workbook.xml"]), "sheet").map((tag) => {
    const path = paths.get(attribute(tag, "id")) ?? "";
    const layout = read.get(path) ?? layoutOf(textOf(parts[path]));
    read.set(path, layout);
    return { ...layout, hidden: /hidden/i.test(attribute(tag, "state")) };
  });
}
