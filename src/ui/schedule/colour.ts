export const DEFAULT_COLOUR = "#0b5d6b";

type Channels = number[];

const BLACK = [0, 0, 0];
const WHITE = [255, 255, 255];
/** The page's background in each theme, as base.css has it. */
const PAGES = { light: "#f7f5f0", dark: "#13171a" };
/** WCAG asks 4.5 of text. The rest is a margin for the tinted cards and washes that the accent also stands on. */
const CONTRAST = { light: 5.8, dark: 7.5 };

const parse = (hex: string): Channels => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
const format = (colour: Channels): string =>
  `#${colour.map((value) => value.toString(16).padStart(2, "0")).join("")}`;
const mix = (from: Channels, to: Channels, share: number): Channels =>
  from.map((value, index) => Math.round(value + ((to[index] as number) - value) * share));

function luminance(colour: Channels): number {
  const [red = 0, green = 0, blue = 0] = colour
    .map((value) => value / 255)
    .map((value) => (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

function contrast(a: Channels, b: Channels): number {
  const ratio = (luminance(a) + 0.05) / (luminance(b) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

/** The colour, darkened for the light theme or lightened for the dark one, just enough to be read. */
function makeReadable(colour: Channels, theme: keyof typeof PAGES): Channels {
  const limit = theme === "light" ? BLACK : WHITE;
  const shades = Array.from({ length: 50 }, (_, step) => mix(colour, limit, step / 50));
  return shades.find((shade) => contrast(shade, parse(PAGES[theme])) >= CONTRAST[theme]) ?? limit;
}

/** The rule that gives the pages a conference's colour. Only `--brand`, which carries no text, is the colour itself. */
export function buildColourStyle(hex: string | null): string {
  if (!hex || !/^#[\da-f]{6}$/i.test(hex)) return "";
  const colour = parse(hex);
  const [light, dark] = [makeReadable(colour, "light"), makeReadable(colour, "dark")];
  const pair = (a: Channels, b: Channels): string => `light-dark(${format(a)},${format(b)})`;
  const wash = pair(mix(WHITE, light, 0.12), mix(parse(PAGES.dark), dark, 0.16));
  return `:root{--brand:${hex};--accent:${pair(light, dark)};--on-accent:${pair(WHITE, BLACK)};--wash:${wash}}`;
}
