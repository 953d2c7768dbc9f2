import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { hallway, NEEDS_SAMPLES, SAMPLES, scratch } from "../../support/processes.ts";

const FOLDER = `${SAMPLES}/cases/import`;
const CASES = SAMPLES ? await Bun.file(`${FOLDER}/expected.json`).json() : [{ file: "each file" }];

function publicTalks(data) {
  using database = new Database(`${data}/hallway.db`, { readonly: true });
  const speakers = database.query(
    "select name from talks_speakers join speakers on id = speaker_id where talk_id = ? order by position",
  );
  return database
    .query(`select talks.id, title, substr(starts_at, 1, 16) as start, duration as minutes, rooms.name as room
      from talks left join rooms on rooms.id = room_id where status != 'draft'`)
    .all()
    .map(({ id, ...talk }) => ({ ...talk, speakers: speakers.values(id).flat() }));
}

describe.skipIf(!SAMPLES)(`awkward files${NEEDS_SAMPLES}`, () => {
  test.each(CASES)("$file is read right, or refused for the right reason", async (wanted) => {
    const data = scratch();
    const load = (args) => hallway(["import", `${FOLDER}/${wanted.file}`, "--json", "--data", data, ...args]);
    for (const args of wanted.before ?? []) expect((await load(args)).code).toBe(0);
    const { code, out, err } = await load(wanted.args);
    if (wanted.refuse && (code !== 0 || wanted.talks === undefined)) {
      expect(code).toBe(1);
      return expect(err.trimEnd().split("\n").at(-1)).toMatch(new RegExp(wanted.refuse, "i"));
    }
    expect(code, err).toBe(0);
    const talks = publicTalks(data);
    expect(talks).toHaveLength(wanted.talks);
    expect(talks).toEqual(expect.arrayContaining(wanted.expect.map((talk) => expect.objectContaining(talk))));
    const messages = JSON.parse(out).warnings.map(({ message }) => message);
    if (wanted.warn) expect(messages.join("\n")).toMatch(new RegExp(wanted.warn, "i"));
    if (wanted.xml) {
      await hallway(["export", `${data}/schedule.xml`, "--data", data]);
      expect(await Bun.file(`${data}/schedule.xml`).text()).toMatch(new RegExp(wanted.xml));
    }
  });
});
