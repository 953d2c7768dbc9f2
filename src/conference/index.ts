import type { Action, Resource } from "../index.ts";
import { attachment } from "./attachment.ts";
import { conference } from "./conference.ts";
import { conflicts } from "./conflicts.ts";
import { feeds } from "./export/feeds.ts";
import { importAction } from "./import/action.ts";
import type { ImportLimits } from "./import/programme.ts";
import { now } from "./now.ts";
import { rating } from "./rating.ts";
import { ratingStats } from "./rating-stats.ts";
import { room } from "./room.ts";
import { speaker } from "./speaker.ts";
import { talk } from "./talk.ts";
import { timezone } from "./timezone.ts";

export const conferenceServices = (importLimits: ImportLimits): (Resource | Action)[] => [
  talk,
  speaker,
  room,
  conference,
  attachment,
  rating,
  now,
  ...feeds,
  timezone,
  conflicts,
  ratingStats,
  importAction(importLimits),
];
