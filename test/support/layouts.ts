import * as fc from "fast-check";
import Papa from "papaparse";

export const ZONE = "Asia/Tokyo";
const OFFSET = "+09:00";

/** Each language's headers are for the title, speakers, room, day, start, end, time and length. All names are invented. */
const LANGUAGES = {
  "en-US": {
    headers: "Session Title,Presenter(s),Location,Date,Start Time,End Time,Time,Length",
    and: " and ",
  },
  "en-GB": { headers: "Talk,Who,Room,Day,From,To,When,Duration", and: " & " },
  de: { headers: "Titel,Vortragende,Raum,Datum,Beginn,Ende,Uhrzeit,Dauer", and: " und " },
  fr: { headers: "Titre,Intervenants,Salle,Jour,Début,Fin,Horaire,Durée", and: " et " },
  es: { headers: "Charla,Ponentes,Sala,Fecha,Inicio,Fin,Horario,Duración", and: " y " },
  pl: { headers: "Tytuł,Prelegenci,Sala,Data,Początek,Koniec,Godzina,Czas trwania", and: " i " },
  fi: { headers: "Otsikko,Puhujat,Huone,Päivä,Alkaa,Päättyy,Aika,Kesto", and: " ja " },
  ru: {
    headers: "Доклад,Спикеры,Зал,Дата,Начало,Конец,Время,Длительность",
    and: " и ",
    subjects: "папоротниках,маяках,улитках,чайниках,картах,узлах,ледниках,пчёлах",
    titles: "Всё о %,Что мы знаем о %,Десять мифов о %",
    people: "Вера Лугова,Олег Тучин,Нина Ершова,Глеб Мохов,Яна Кедрова,Лев Ручьёв,Зоя Ивина,Юрий Сомов",
    rooms: "Большой зал,Чердак,Зал 2",
  },
  ja: {
    headers: "タイトル,登壇者,会場,日付,開始,終了,時間,所要時間",
    and: "、",
    subjects: "シダ,灯台,カタツムリ,やかん,古地図,結び目,氷河,ミツバチ",
    titles: "はじめての%入門,%から学んだこと,%を支える技術",
    people: "森田花,林大和,川瀬葵,石野蓮,谷口凛,浜田樹,星野結,岩井陸",
    rooms: "大ホール,会議室A,会議室B",
  },
};
const LATIN = {
  subjects: "ferns,lighthouses,snails,teapots,old charts,bell ropes,glaciers,bees",
  titles: "A short history of %,What we learnt from %,Testing % in production",
  people: "Una Pell,Rui Sato,Zoë van Aal,Kit O'Dowd,Inés Vega,Bo Lindqvist,Femi Ajala,Anne-Li Roux",
  rooms: "Great Hall,Attic,Room 2",
};

const two = (number) => String(number).padStart(2, "0");
const hhmm = (minutes) => `${two(Math.floor(minutes / 60))}:${two(minutes % 60)}`;
const intl = (options) => (instant, locale) =>
  new Intl.DateTimeFormat(locale, { ...options, timeZone: "UTC" }).format(instant);
const clockIn = (options) => (minutes, locale) => intl(options)(minutes * 60_000, locale);
const dayIn = (options) => (day, locale) => intl(options)(Date.parse(day), locale);

const CLOCKS = {
  plain: hhmm,
  seconds: (minutes) => `${hhmm(minutes)}:00`,
  local: clockIn({ timeStyle: "short" }),
  "am and pm": (minutes) => clockIn({ timeStyle: "short" })(minutes, "en-US"),
  "twelve hours": (minutes) => `${Math.floor(minutes / 60) % 12 || 12}:${two(minutes % 60)}`,
  h: (minutes) => hhmm(minutes).replace(":", "h"),
  kanji: (minutes) => `${hhmm(minutes).replace(":", "時")}分`,
  "full width": (minutes) =>
    hhmm(minutes).replace(/./g, (sign) => String.fromCharCode(sign.charCodeAt(0) + 0xfee0)),
  digits: (minutes) => hhmm(minutes).replace(":", ""),
};
const DAYS = {
  iso: (day) => day,
  short: dayIn({ dateStyle: "short" }),
  medium: dayIn({ dateStyle: "medium" }),
  full: dayIn({ dateStyle: "full" }),
  "no year": dayIn({ month: "long", day: "numeric" }),
  weekday: dayIn({ weekday: "long" }),
  counted: (day, _, first) => `Day ${(Date.parse(day) - Date.parse(first)) / 864e5 + 1}`,
};
const PEOPLE = {
  semicolons: (names) => names.join("; "),
  commas: (names) => names.join(", "),
  slashes: (names) => names.join(" / "),
  lines: (names) => names.join("\n"),
  breaks: (names) => names.join("<br>"),
  sentence: (names, and) => names.join(and),
  brackets: (names) => names.map((name) => `${name} (Fernway)`).join(", "),
  at: (names) => names.map((name) => `${name} @ Fernway`).join(" / "),
  python: (names) => `[${names.map((name) => JSON.stringify(name)).join(", ")}]`,
};
const stamp = ({ day }, minutes) => `${day}T${hhmm(minutes)}:00${OFFSET}`;
/** The ways to give a talk's time, as cells by field. */
const TIMES = {
  "start and end": (talk, { day, clock }) => ({
    day: day(talk),
    start: clock(talk.from),
    end: clock(talk.to),
  }),
  range: (talk, { day, range }) => ({ day: day(talk), time: range(talk) }),
  length: (talk, { day, clock }) => ({
    day: day(talk),
    start: clock(talk.from),
    length: `${talk.to - talk.from} min`,
  }),
  joined: (talk, { day, clock }) => ({
    start: `${day(talk)} ${clock(talk.from)}`,
    end: `${day(talk)} ${clock(talk.to)}`,
  }),
  stamps: (talk) => ({ start: stamp(talk, talk.from), end: stamp(talk, talk.to) }),
  unix: (talk) => ({
    start: Date.parse(stamp(talk, talk.from)) / 1000,
    end: Date.parse(stamp(talk, talk.to)) / 1000,
  }),
};

function records(talks, spell, { times, order }) {
  return talks.map((talk) => {
    const cells = Object.entries({ title: talk.title, speakers: spell.people(talk), room: talk.room });
    const [before, after] = [order.slice(0, 2), order.slice(2)].map((part) =>
      part.map((index) => cells[index]),
    );
    const when = Object.entries(TIMES[times](talk, spell));
    const all = order[0] === 0 ? [...before, ...when, ...after] : [...when, ...before, ...after];
    return Object.fromEntries(all.map(([field, cell]) => [spell.header[field], cell]));
  });
}

const csv = (rows, { delimiter }) => Papa.unparse(rows, { delimiter });
const grouped = (talks, key) => [...Map.groupBy(talks, key).values()];
const LAYOUTS = {
  list: (talks, spell, style) => csv(records(talks, spell, style), style),
  "no header": (talks, spell, style) => csv(records(talks, spell, style).map(Object.values), style),
  json: (talks, spell, style) => JSON.stringify(records(talks, spell, style)),
  "row for each speaker": (talks, spell, style) =>
    LAYOUTS.list(
      talks.flatMap((talk) => talk.speakers.map((name) => ({ ...talk, speakers: [name] }))),
      spell,
      style,
    ),
  "day headings": (talks, { header, day, range, people }, style) =>
    csv(
      [
        [header.time, header.title, header.speakers, header.room],
        ...grouped(talks, (talk) => talk.day).flatMap((each) => [
          [day(each[0]), "", "", ""],
          ...each.map((talk) => [range(talk), talk.title, people(talk), talk.room]),
        ]),
      ],
      style,
    ),
  grid: (talks, { header, day, range, people }, style) =>
    csv(
      [
        [header.day, header.time, ...new Set(talks.map(({ room }) => room))],
        ...grouped(talks, (talk) => `${talk.day} ${talk.from}`).map((slot) => [
          day(slot[0]),
          range(slot[0]),
          ...slot.map((talk) => `${talk.title}\n${people(talk)}`),
        ]),
      ],
      style,
    ),
};

const keyOf = (table) => fc.constantFrom(...Object.keys(table));
const exactly = (item, length) => fc.array(item, { minLength: length, maxLength: length });

/** Two days of three slots in two or three rooms. */
export const programmes = fc.record({
  first: fc.integer({ min: 0, max: 700 }),
  rooms: fc.integer({ min: 2, max: 3 }),
  lengths: exactly(fc.constantFrom(20, 30, 45, 60, 90), 6),
  titles: fc.shuffledSubarray([...Array(24).keys()], { minLength: 18 }),
  speakers: exactly(fc.shuffledSubarray([...Array(8).keys()], { minLength: 1, maxLength: 2 }), 18),
});

export const styles = fc.record(
  {
    layout: keyOf(LAYOUTS),
    locale: keyOf(LANGUAGES),
    times: keyOf(TIMES),
    clocks: keyOf(CLOCKS),
    days: keyOf(DAYS),
    people: keyOf(PEOPLE),
    dash: fc.constantFrom("-", " – ", "\u00a0-\u00a0", "〜"),
    delimiter: fc.constantFrom(",", ";", "\t"),
    order: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
  },
  { noNullPrototype: true },
);

/** A programme as a file in one style, with its first day and the talks that the file holds. */
export function written(programme, style) {
  const { and, ...lists } = { ...LATIN, ...LANGUAGES[style.locale] };
  const pick = (list, index) => lists[list].split(",")[index];
  const dayAt = (index) =>
    new Date(Date.UTC(2028, 0, 1 + programme.first + index)).toISOString().slice(0, 10);
  const talks = Array.from({ length: 6 * programme.rooms }, (_, index) => {
    const [slot, title] = [Math.floor(index / programme.rooms), programme.titles[index]];
    const from = [570, 690, 855][slot % 3];
    return {
      title: pick("titles", title % 3).replace("%", pick("subjects", Math.floor(title / 3))),
      speakers: programme.speakers[index].map((person) => pick("people", person)),
      room: pick("rooms", index % programme.rooms),
      day: dayAt(Math.floor(slot / 3)),
      from,
      to: from + programme.lengths[slot],
    };
  });
  const fields = ["title", "speakers", "room", "day", "start", "end", "time", "length"];
  const clock = (minutes) => CLOCKS[style.clocks](minutes, style.locale);
  const spell = {
    header: Object.fromEntries(fields.map((field, index) => [field, pick("headers", index)])),
    clock,
    range: ({ from, to }) => clock(from) + style.dash + clock(to),
    day: ({ day }) => DAYS[style.days](day, style.locale, dayAt(0)),
    people: ({ speakers }) => PEOPLE[style.people](speakers, and),
  };
  return {
    file: LAYOUTS[style.layout](talks, spell, style),
    date: dayAt(0),
    talks: talks.map((talk) => ({
      ...talk,
      starts_at: stamp(talk, talk.from),
      duration: talk.to - talk.from,
    })),
  };
}
