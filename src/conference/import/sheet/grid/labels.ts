import { isClock } from "../cells.ts";
import { findDay } from "../dates.ts";
import { folded } from "../text.ts";

/** The words by which a grid's header says what a column of a room's group holds. */
const PARTS = {
  Speakers:
    /^(speakers?|presenters?|authors?|who|sprecher|referent\w*|vortragende\w*|intervenants?|orateurs?|ponentes?|palestrantes?|relator[ei]|sprekers?)$/,
  Company: /^(company|affiliations?|organi[sz]ation|institution|firma)$/,
  Abstract: /^(abstract|description|desc|summary|details?|beschreibung|descripcion|descricao)$/,
  Format: /^(type|typ|format|kind|tipo)$/,
  Language: /^(language|lang|sprache|langue|idioma)$/,
  URL: /^(url|link)$/,
  Duration: /^(duration|length|minutes|mins?|dauer|duree|duracion)$/,
  Other:
    /^(notes?|comments?|remarks?|chairs?|moderators?|id|slides?|videos?|images?|photo|bio|level|status|subtitle|colou?r|class|icon)$/,
  Title: /^(title|titel|titre|titulo|titolo)$/,
};
/** These name a title only by themselves or with a number: "Event Hall" is a room. */
const LOOSE_TITLE = /^(talk|session|topic|event|activity|presentation|subject|name|vortrag|thema)$/;
const ROOM = /^(room|location|venue|place|where|raum|ort|saal|salle|lieu|sala|zaal)$/;
const PLACE =
  /\b(\w*(room|hall|saal|raum|zaal)|track|stage|stream|auditori\w+|theat(re|er)|amphi\w*|aula|studio|lab|sall?[aeo]n?|buhne|trilha|parallel)(\b|\d)|会場|会场|トラック|ホール|зал/;

export type Part = keyof typeof PARTS | "Room" | "Track";

export interface Label {
  part?: Part;
  /** What is left without the part's word: a room's name, a number, or nothing. */
  name: string;
}

export const isPlace = (text: string): boolean => text.length < 80 && PLACE.test(folded(text));

export const isNumbered = (text: string): boolean => /(^|[\s_#-])[A-Z]$|\d$/i.test(text);

/** The day that a heading names, as the sheet's reader takes it. */
export const dayIn = (text: string): string | undefined =>
  text.length > 2 && !isClock(text) ? findDay(text)?.text : undefined;

/** Reads a header such as "Main Hall", "Speaker", "Aula_Titel" or "track2Speaker". */
export function readLabel(text: string): Label {
  const words = text
    .slice(0, 200)
    .replace(/\(s\)/, "")
    .replace(/(\p{Ll}|\d)(\p{Lu}\p{Ll})/gu, "$1 $2")
    .match(/[\p{L}\p{M}]+|\d+/gu);
  if (!words) return { name: "" };
  const rest = words.filter((word) => !LOOSE_TITLE.test(folded(word)));
  for (const [part, pattern] of Object.entries(PARTS) as [Part, RegExp][]) {
    const isPart = (word: string): boolean => pattern.test(folded(word));
    // "Speakers' Hall" and "Video Room" are places, while "Hall speakers" is not.
    if (words.some(isPart) && !(isPlace(text) && !isPart(words.at(-1) as string) && !isNumbered(text)))
      return { part, name: rest.filter((word) => !isPart(word)).join(" ") };
  }
  const name = rest.join(" ");
  if (ROOM.test(folded(name))) return { part: "Room", name: "" };
  if (folded(name) === "track") return { part: "Track", name: "" };
  if (rest.length < words.length && (!name || isNumbered(name) || text.includes("_")))
    return { part: "Title", name };
  return { name: text.replace(/\s+/g, " ") };
}
