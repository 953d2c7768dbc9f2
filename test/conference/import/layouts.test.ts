import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { allTalks } from "../../support/feeds.ts";
import { programmes, styles, written, ZONE } from "../../support/layouts.ts";
import { suite } from "../../support/suite.ts";

/** The least share of the files that must read back equal. */
const FLOOR = 0.95;
/** A right reading gets these warnings too, so they excuse no wrong one. */
const ROUTINE =
  /twelve-hour|list of speakers|was taken for the|as a grid|speakers were added|Not in the file/;

const linesOf = (talks) =>
  talks
    .map(({ title, speakers, room, starts_at, duration }) =>
      [title, speakers, room, starts_at, duration].join("|"),
    )
    .sort();

suite("a programme in many layouts", {}, ({ admin, target }) => {
  async function outcomeOf({ file, date, talks }) {
    await admin.post("/import?source=one&prune", "title\nNothing else");
    const { status, body } = await admin.post(`/import?source=one&prune&date=${date}`, file);
    if (status === 422) return { outcome: "refused", why: body.detail };
    expect(status, file).toBe(200);
    const [got, right] = [linesOf(await allTalks(admin)), linesOf(talks)];
    if (Bun.deepEquals(got, right)) return { outcome: "equal" };
    const notes = body.warnings.filter(({ message }) => !ROUTINE.test(message));
    const wrong = `${got.find((line) => !right.includes(line))} for ${right.find((line) => !got.includes(line))}`;
    return { outcome: notes.length > 0 ? "warned" : "silent", why: `${wrong}: ${notes[0]?.message}` };
  }

  test("each reads back equal, or is refused or warned about", async () => {
    await admin.patch("/conference", { timezone: ZONE });
    const samples = await fc.sample(fc.noBias(fc.tuple(programmes, styles)), {
      seed: 12,
      numRuns: target === "bun" ? 60 : 8,
    });
    const misses = [];
    for (const [programme, style] of samples) {
      const result = await outcomeOf(written(programme, style));
      if (result.outcome !== "equal") misses.push({ ...result, ...style });
    }
    expect(misses.filter(({ outcome }) => outcome === "silent")).toEqual([]);
    expect(1 - misses.length / samples.length, JSON.stringify(misses, null, 1)).toBeGreaterThanOrEqual(FLOOR);
  });
});
