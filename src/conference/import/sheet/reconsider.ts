import type { Column, Mapping } from "./column.ts";
import { type Field, fieldsNamed } from "./labels.ts";
import { meaningsOf } from "./words.ts";

/** The columns that `--map` has left free, once each has had its own best field. */
interface Draft {
  columns: Column[];
  holder(field: Field): Column | undefined;
  /** Whether no column has the field, and `--map` does not speak of it. */
  lacks(field: Field): boolean;
}

const give = (column: Column, field: Field | undefined, by: Column["by"]): void =>
  void Object.assign(column, { field, by });

/** Of two columns of times with no header, the start comes first. Of two starts, the one beside the end is the talk's. */
function pairTimes({ columns, holder }: Draft): void {
  const [start, end, day] = [holder("start_time"), holder("end_time"), holder("day")];
  if (!start || !end) return;
  if (start.by === "values" && end.by === "values" && end.index < start.index) {
    give(start, "end_time", "values");
    give(end, "start_time", "values");
  }
  const beside = columns.find(({ index, field }) => index === end.index - 1 && !field);
  if (!beside || beside.profile.clock < 0.8 || start.profile.stamp < 0.8 || end.profile.clock < 0.8) return;
  if ((fieldsNamed(beside.label).get("start_time") ?? 0) < 0.7) return;
  if (day) give(day, undefined, undefined);
  give(start, "day", "header");
  give(beside, "start_time", "header");
}

/** "Nom" beside "Prénom" is the other half of a name, and so are two unnamed columns of single names. */
function pairNames({ columns, holder, lacks }: Draft): void {
  const [first, last, whole] = [holder("first_name"), holder("last_name"), holder("speakers")];
  if (whole && whole.profile.word > 0.6 && !first !== !last)
    give(whole, first ? "last_name" : "first_name", "header");
  if (!lacks("speakers") || first || last) return;
  const halves = columns.filter(
    ({ field, profile }) => !field && profile.halfName > 0.7 && profile.distinct > 0.5,
  );
  const [left, right] = halves;
  if (!left || right?.index !== left.index + 1) return;
  give(left, "first_name", "values");
  give(right, "last_name", "values");
}

const arePhrases = ({ profile }: Column): boolean =>
  profile.text > 0.7 && profile.distinct > 0.6 && profile.people < 0.4 && profile.length < 110;

/** Every talk has a title, so that field may take the column that another would have had. */
function findTitle({ columns, holder, lacks }: Draft): void {
  if (!lacks("title")) return;
  const weight = ({ label, profile }: Column): number =>
    profile.length < 160 && profile.text > 0.5 ? (fieldsNamed(label).get("title") ?? 0) : 0;
  const [named] = columns.filter(weight).sort((a, b) => weight(b) - weight(a));
  const phrases = (["subtitle", "track", "format", "speakers"] as const)
    .map(holder)
    .find((column) => column && arePhrases(column) && column.profile.length > 14);
  if (named) give(named, "title", "header");
  else if (phrases) give(phrases, "title", "values");
}

/** Where names, or a few kinds of talk, stand as the titles, a short description beside them is the title. */
function promoteDescription({ holder, lacks }: Draft): void {
  const [title, other] = [holder("title"), holder("subtitle") ?? holder("abstract")];
  // Full stops end descriptions, and seldom titles.
  if (!title || !other || !arePhrases(other) || other.profile.sentence > 0.3) return;
  const areNames =
    title.profile.people >= 0.6 && lacks("speakers") && (lacks("last_name") || lacks("first_name"));
  const areKinds = title.profile.distinct < 0.35 && other.profile.filled > 0.5 && lacks("format");
  if (!areNames && !areKinds) return;
  give(title, areNames ? "speakers" : "format", "values");
  give(other, "title", "values");
  const surname = holder("last_name");
  if (areNames && surname) give(surname, undefined, undefined);
}

/** "Details" may be just the speakers' names. */
function findSpeakers({ holder, lacks }: Draft): void {
  const names = (["subtitle", "abstract", "description"] as const)
    .map(holder)
    .find((column) => column && column.profile.people > 0.7);
  if (names && lacks("speakers") && lacks("last_name")) give(names, "speakers", "values");
}

/** Tracks that are called "Main Hall" and "Room 2" are the rooms, unless another column names those. */
function findRoom({ holder, lacks }: Draft): void {
  const [track, room] = [holder("track"), holder("room")];
  const isUnsure = lacks("room") || (room?.by === "values" && room.profile.room < 0.3);
  if (!track || track.profile.room < 0.6 || !isUnsure) return;
  if (room) give(room, undefined, undefined);
  give(track, "room", "values");
}

/** Whole dates say more than weekdays do, whatever their header. */
function preferDates({ columns, holder }: Draft): void {
  const day = holder("day");
  const dates = columns.find(
    ({ field, label, profile }) =>
      !field &&
      profile.date > 0.9 &&
      profile.hasDigit > 0.9 &&
      profile.length >= 8 &&
      !meaningsOf(label.slice(0, 200)).includes("other"),
  );
  if (!day || day.profile.hasDigit > 0.1 || !dates) return;
  give(day, undefined, undefined);
  give(dates, "day", "values");
}

/** Corrects what shows only when the columns are seen together. `closed` are the fields that `--map` has dealt with. */
export function reconsider(columns: Column[], closed: Set<Mapping[0]>): void {
  const holder = (field: Field): Column | undefined => columns.find((column) => column.field === field);
  const draft = { columns, holder, lacks: (field: Field) => !holder(field) && !closed.has(field) };
  for (const step of [
    pairTimes,
    preferDates,
    pairNames,
    findTitle,
    promoteDescription,
    findSpeakers,
    findRoom,
  ])
    step(draft);
}
