// Makes up a text that a pattern matches. The pattern is only read, and never run, since a browser's
// engine could stall on it.

/** An escape, a class, the start of a group, or a single character. Then how often it repeats. */
const PIECE =
  /(\\[pPu]\{\w*\}|\\u\w{4}|\\x\w\w|\\.|\[(?:\\.|[^\]\\])*\]|\((?:\?(?::|P?<\w+>|[a-z]+[:)]))?|.)([*+?]|\{\d+,?\d*\})?\??/gsu;

const CHARACTERS = [
  ..."aA1bB0xX-_ .+/:@#é",
  ...Array.from({ length: 95 }, (_, code) => String.fromCharCode(32 + code)),
];

function characterFor(piece: string): string {
  if (/^([$^]|\\[bBAz])$/.test(piece)) return "";
  try {
    const one = new RegExp(`^${piece}$`, /\\[pPu]\{/.test(piece) ? "u" : "");
    return [...CHARACTERS, ...piece].find((character) => one.test(character)) ?? "";
  } catch {
    return "";
  }
}

function countOf(repeat: string, wanted: number): number {
  const range = { "": "1", "*": "0,", "+": "1,", "?": "0,1" }[repeat] ?? repeat.slice(1, -1);
  const [least, most = least] = range.split(",");
  return Math.min(Math.max(wanted, Number(least)), Number(most || wanted + Number(least)), 1000);
}

/** Takes the first of any alternatives, and repeats each part `wanted` times where that is allowed. */
export function textMatching(pattern: string, wanted: number): string {
  const outer: (typeof group)[] = [];
  let group = { text: "", isDone: false };
  for (const [, piece = "", repeat = ""] of pattern.matchAll(PIECE)) {
    if (piece === "|") group.isDone = true;
    else if (/^\(.*[^)]$|^\($/.test(piece)) {
      outer.push(group);
      group = { text: "", isDone: false };
    } else {
      const text = piece === ")" ? group.text : characterFor(piece);
      if (piece === ")") group = outer.pop() ?? group;
      if (!group.isDone) group.text += text.repeat(countOf(repeat, wanted)).slice(0, 2000);
    }
  }
  return group.text;
}
