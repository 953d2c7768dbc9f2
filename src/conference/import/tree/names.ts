import type { Member } from "../member.ts";
import { isClock, isDate } from "../sheet/cells.ts";
import { findDay } from "../sheet/dates.ts";

/** What a member's name says that it holds. */
const ROLES = {
  person:
    /^(co)?(speaker|presenter|person|people|author|host|panell?ist|moderator|instructor|facilitator|lecturer|referent|intervenant|orateur|ponente|palestrante|who)$/,
  room: /^(room|location|venue|hall|stage|place|raum|salle|sala)$/,
  track: /^(track|categor(y|ie)|stream)$/,
  talk: /^(sub)?(talk|session|event|presentation|paper|workshop|keynote|lecture|item|entr(y|ie)|activit(y|ie)|submission|proposal|break)$/,
  /** Lists that say nothing of what is in them. */
  group:
    /^(|schedule|program(me|a)?|agenda|timetable|(time)?slot|block|row|content|data|list|result|record|children|node|edge|field|attribute|conference|day|date|time)$/,
  /** Lists whose records have titles and are no talks. */
  aside:
    /^(\w*link|reference|citation|download|resource|material|attachment|slide|video|reading|social|tag|label|sponsor|partner|organi[sz]er|team|committee|chair|discussant|ticket|blog|post|new|faq|gallery|menu|nav(igation)?|button|question|answer|format|type|level)$/,
  picture: /(image|img|photo|picture|avatar|logo|thumbnail|headshot)(url|src|path)?$/,
};

export type Role = keyof typeof ROLES;

const plain = (name: string): string =>
  name
    .slice(0, 100)
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

/** `speaker` for `speakers`, `speaker_ids` and `speakerList`. */
export const stemOf = (name: string): string =>
  plain(name)
    .replace(/(?<=...)(ids?|keys?|refs?|slugs?|codes?|list)$/, "")
    .replace(/s$/, "");

export function roleOf(name: string): Role | undefined {
  const stem = stemOf(name);
  return (Object.keys(ROLES) as Role[]).find((role) => ROLES[role].test(stem));
}

const spellings = new WeakMap<Member, Map<string, Member[]>>();

/** The member whose name, in any spelling, is the first of these that is there. In a speaker, `speaker_name` is `name`. */
export function named(record: Member, ...names: string[]): Member | undefined {
  const prefix = roleOf(record.name) ? stemOf(record.name) : "";
  const short = ({ name }: Member): string =>
    (plain(name).startsWith(prefix) && plain(name).slice(prefix.length)) || plain(name);
  const own = spellings.get(record) ?? Map.groupBy(record.children, short);
  spellings.set(record, own);
  return names.map((name) => own.get(name)?.[0]).find(Boolean);
}

const LANGUAGE = /^(en|de|fr|es|it|pt|nl|ja|zh|ko|ru|pl|cs|sv|fi|da|uk|tr|ca)([-_]\w+)?$/i;

/** A value, or its translations, as opposed to a record. */
export const isText = ({ value, children }: Member): boolean =>
  value !== undefined || children.every((child) => child.value && LANGUAGE.test(child.name));

const TITLES = [
  "title",
  "titel",
  "titre",
  "titulo",
  "talktitle",
  "sessiontitle",
  "headline",
  "name",
  "label",
  "topic",
];

/** A `name` or a `label` is left out, since beside titles it is as often a speaker's or a key. */
export const isTitle = (name: string): boolean =>
  TITLES.includes(plain(name)) && !/^(name|label)$/i.test(name);

export function titleOf(record: Member): Member | undefined {
  const title = named(record, ...TITLES);
  return title && isText(title) ? title : undefined;
}

export const looksLikeTime = (text = ""): boolean =>
  /^(\d{4}-\d\d-\d\d[T ])?\d\d?([:.h]\d\d(?![\d.])| ?[ap]\.?m\b)/i.test(text.slice(0, 30));

export const looksLikeDay = (text = ""): boolean =>
  /^\d{4}-\d\d-\d\d/.test(text) ||
  (!looksLikeTime(text) &&
    (isDate(text) || (/\d.*\p{L}|\p{L}.*\d/u.test(text.slice(0, 120)) && !!findDay(text))));

export const isTimed = ({ children }: Member): boolean =>
  children.some(
    ({ name, value = "" }) =>
      (looksLikeTime(value) || (/^(start|begin)/i.test(name) && isClock(value))) &&
      !/creat|updat|modif|version|generat/i.test(name),
  );
