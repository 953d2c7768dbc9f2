import { conferenceApp } from "../../../src/app.ts";
import { retime } from "../../../src/conference/conference.ts";
import { IMPORT_LIMITS } from "../../../src/conference/import/options.ts";
import { importFile, importProgramme } from "../../../src/conference/import/run.ts";
import { withGuards } from "../../../src/engine/storage/index.ts";
import { raw } from "../../../src/engine/storage/statement.ts";
import { disk } from "../../../src/platform/bun/disk.ts";
import { sqlite } from "../../../src/platform/bun/sqlite.ts";
import { readSettings } from "../../../src/settings.ts";
import { SECRET, scratch } from "../../support/processes.ts";

/** A conference in this process, with a short way to import into it and to read what it holds. */
export async function stored() {
  const folder = scratch();
  const database = withGuards(sqlite(`${folder}/test.db`));
  const platform = { database, files: disk(folder), importLimits: IMPORT_LIMITS, secondary: true };
  await conferenceApp(platform, readSettings({ HALLWAY_SECRET: SECRET })).ready();
  const run = (...statements) => database.write(statements.map(raw));
  const query = async (text) => (await database.read([raw(text)]))[0];
  // Each write gets a stamp of its own, as it would from a person.
  const later = () => Bun.sleep(2).then(() => new Date().toISOString());
  return {
    run,
    query,
    later,
    load: (text, options = {}) =>
      later().then(() => importFile(database, new TextEncoder().encode(text), options, IMPORT_LIMITS)),
    merge: (talks, options = {}) =>
      later().then(() =>
        importProgramme(database, { format: "csv", source: "sheet", conference: {}, talks }, options),
      ),
    async setZone(zone) {
      const stamp = await later();
      const update = raw(`update conference set timezone = '${zone}', updated_at = '${stamp}'`);
      await database.write([...(await retime(database, zone, () => {})), update]);
    },
    /** Leaves in the imports' memory only what release 0.1 kept. */
    asRelease01: () =>
      run(
        "update imported set memory = json_remove(memory, '$.wall', '$.do_not_record', '$.timezone', '$.digest')",
      ),
    empty: () =>
      run(
        ...["talks", "speakers", "rooms", "imported"].map((table) => `delete from ${table}`),
        "update conference set timezone = null",
      ),
    names: async (table) => (await query(`select name from ${table} order by name`)).map(({ name }) => name),
    lines: async () =>
      (
        await query(`select title, start_time, (select name from rooms where id = room_id) as room,
          (select group_concat(name order by position) from talks_speakers join speakers on speakers.id = speaker_id
            where talk_id = talks.id) as names from talks order by id`)
      ).map((talk) => Object.values(talk).join("|")),
  };
}
