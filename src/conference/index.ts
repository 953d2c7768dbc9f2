import type { Action, Resource } from "../index.ts";
import { attachment } from "./attachment.ts";
import { conference } from "./conference.ts";
import { importAction } from "./import/action.ts";
import { room } from "./room.ts";
import { speaker } from "./speaker.ts";
import { talk } from "./talk.ts";
import { timezone } from "./timezone.ts";

export const conferenceServices = (importBytes: number): (Resource | Action)[] => [
  talk,
  speaker,
  room,
  conference,
  attachment,
  timezone,
  importAction(importBytes),
];
