import type { Plural } from "./fill.ts";

/** The pages' own words. Another language is a copy of this file, with a line in `languages.ts`. */
export const en = {
  /** The language's name for itself, in the switch. */
  name: "English",
  /** How dates and numbers are written. */
  locale: "en-GB",
  schedule: "Schedule",
  skip: "Skip to the content",
  theme: "Light or dark",
  logIn: "Log in",
  days: "Days",
  hours: "Hours of {day}",
  onNow: "On now",
  timesIn: "Times in {zone}",
  sessionCount: { one: "{count} session", other: "{count} sessions" },
  foundCount: { one: "{count} session found", other: "{count} sessions found" },
  speakerCount: { one: "{count} speaker", other: "{count} speakers" },
  sideways: "{count} rooms: scroll sideways for the rest",
  search: "Search",
  searchLabel: "Search talks, speakers, rooms and tracks",
  byTrack: "Filter by track",
  byRoom: "Filter by room",
  allTracks: "All tracks",
  allRooms: "All rooms",
  show: "Show",
  showEverything: "Show everything",
  calendarOfAll: "Everything as a calendar",
  calendarOfThese: "These as a calendar",
  starred: "Starred",
  calendarOfStarred: "Starred as a calendar",
  noMatches: "Nothing matches. Try fewer words, or another track or room.",
  unscheduled: "Unscheduled",
  notScheduled: "Not scheduled yet",
  noTime: "No time yet",
  elsewhere: "Elsewhere",
  cancelled: "Cancelled",
  star: "Star",
  starTalk: "Star {title}",
  addToCalendar: "Add to calendar",
  when: "When",
  room: "Room",
  track: "Track",
  format: "Format",
  language: "Language",
  recording: "Recording",
  doNotRecord: "Please do not record this session",
  moderator: "Moderator",
  places: "Places",
  prerequisites: "You need",
  types: { workshop: "Workshop", panel: "Panel", break: "Break" },
  speaker: "Speaker",
  speakers: "Speakers",
  noSpeakers: "No speakers have been announced yet.",
  initials: "Speakers by first letter",
  sessions: "Sessions",
  files: "Slides and files",
  file: "File",
  kilobytes: "{count} KB",
  links: "Links",
  noSuchTalk: "There is no such talk",
  noSuchSpeaker: "There is no such speaker",
  noSuchPage: "There is no such page",
  takenOff: "It may have been taken off the programme.",
  cannotShow: "This page cannot be shown",
  toSchedule: "Go to the schedule",
  empty: "No programme yet",
  emptyBring:
    "Bring the one that you have: a file from pretalx, frab or Sessionize, a calendar, or a spreadsheet.",
  emptyBrowser: "In the browser",
  emptyDrop:
    "Log in as admin, and drop the file on the import page. You will see what it would do before anything is written.",
  emptyImport: "Import a programme",
  emptyCommand: "On the command line",
  emptyDemo: "To look around first, start the server with {flag}.",
  /** The page hands these to its script. */
  script: {
    now: "Now",
  },
};

type Widen<T> = T extends string
  ? string
  : T extends { one: string; other: string }
    ? Plural
    : { [K in keyof T]: Widen<T[K]> };

export type Words = Widen<typeof en>;

/** A language's file may leave words out, and they are then in English. */
export type Translation = Pick<Words, "name" | "locale"> & {
  [K in keyof Words]?: Words[K] extends Plural ? Plural : Partial<Words[K]>;
};
