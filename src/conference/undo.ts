// What an undo must respect in the programme, beyond the rows that it puts back.
import { type SQL, sql } from "drizzle-orm";
import {
  conference,
  imported,
  releases,
  rooms,
  speakers,
  talks,
  talksSpeakers,
} from "../../db/conference/schema.ts";
import { drizzleOf, guard } from "../index.ts";
import type { Undo } from "../plugins/history/undo-hook.ts";
import type { HistoryOptions } from "../plugins/index.ts";
import { updateAll } from "./bulk.ts";
import { moveAllToZone } from "./conference.ts";
import type { Times } from "./time.ts";

const TIMES = ["id", "day", "start_time", "end_time", "starts_at", "ends_at", "duration"];

/** A text that changes with the zone, and whenever a talk is given a time, moved or deleted. */
const clocksIn = (zones: SQL, timed: SQL): SQL =>
  sql`(select json_array((select timezone from ${zones}), group_concat(id || day || start_time || coalesce(end_time, '')))
    from (select * from ${timed} where starts_at is not null order by id))`;

/** Talks keep their wall clocks when they come back into another zone, or when an earlier zone comes back. */
async function retime({ database, restored, also, warn }: Undo): Promise<void> {
  const [zones, all] = [restored(conference, ["timezone"]), restored(talks, TIMES)];
  const db = drizzleOf(database);
  const [[state], timed] = await db.batch([
    db.all<{ timezone: string | null; clocks: string }>(
      sql`select timezone, ${clocksIn(zones, all)} as clocks from ${zones}`,
    ),
    db.all<Times & { id: number }>(sql`select * from ${all} where starts_at is not null`),
  ]);
  also(
    guard(sql`${clocksIn(sql`${conference}`, sql`${talks}`)} is ${state?.clocks}`),
    ...updateAll(talks, moveAllToZone(timed, state?.timezone ?? "UTC", warn)),
  );
}

/** A later import makes a deleted record anew under another id, so bringing the old one back would double it. */
function refuseDoubles(undo: Undo, kind: "talk" | "speaker", alike: string[]): void {
  const table = kind === "talk" ? talks : speakers;
  if (!undo.touches(table)) return;
  const columns = ["id", "guid", "created_at", ...alike];
  for (const same of [["guid"], alike])
    undo.refuse(
      table,
      sql`select old.id, 'has since been imported again, as ' || ${kind} || ' ' || new.id as reason
        from ${undo.revived(table, columns)} old cross join ${undo.restored(table, columns)} new
          on ${sql.raw(same.map((name) => `new.${name} is old.${name}`).join(" and "))}
        where new.created_at > ${undo.at} and new.id in (select record_id from ${imported} where kind = ${kind})`,
    );
}

/** A plan names its room in JSON, where no foreign key looks. */
function refuseLostRooms({ refuse, restored }: Undo): void {
  const lacksRoom = (all: SQL, known: SQL): SQL =>
    sql`select id from ${all} where planned ->> 'room' is not null and planned ->> 'room' not in (select id from ${known})`;
  refuse(
    talks,
    sql`select id, 'would be planned for a room that does not exist' as reason
      from (${lacksRoom(restored(talks, ["id", "planned"]), restored(rooms, ["id"]))}
        except ${lacksRoom(sql`${talks}`, sql`${rooms}`)})`,
  );
}

/** Each release tells what changed after the one before, so none may come or go below a later one. */
function refuseGaps({ refuse, restored }: Undo): void {
  const [stored, after] = [
    sql`select id from ${releases}`,
    sql`select id from ${restored(releases, ["id"])}`,
  ];
  refuse(
    releases,
    sql`select id, 'has been followed by a later release' as reason from (${stored} union ${after})
      where (id in (${stored})) != (id in (${after})) and id < (select max(id) from (${stored} intersect ${after}))`,
  );
}

async function keepProgrammeSound(undo: Undo): Promise<void> {
  const { touches, refuse, revived, restored } = undo;
  refuseDoubles(undo, "talk", ["title", "day", "start_time"]);
  refuseDoubles(undo, "speaker", ["name"]);
  if (touches(talksSpeakers))
    refuse(
      talks,
      sql`select id, 'has since become a break, which has no speakers' as reason
        from ${restored(talks, ["id", "type"])}
        where type = 'break' and id in (select talk_id from ${revived(talksSpeakers, ["talk_id"])})
          and id in (select id from ${talks} where type = 'break')`,
    );
  if (touches(talks) || touches(rooms)) refuseLostRooms(undo);
  if (touches(releases)) refuseGaps(undo);
  if (touches(talks) || touches(conference)) await retime(undo);
}

/**
 * The options with which an undo also puts back what the importer remembers, and keeps the programme sound.
 *
 * @example history({ ...conferenceHistory, days: 30 })
 */
export const conferenceHistory: HistoryOptions = { others: [imported], beforeUndo: keepProgrammeSound };
