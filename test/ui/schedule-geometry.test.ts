import { describe, expect, test } from "bun:test";
import * as fc from "fast-check";
import { buildBoard } from "../../src/ui/console/client/screens/schedule/board.ts";
import {
  assignLanes,
  drawnEnd,
  edgeSpeed,
  endAt,
  findHours,
  startAt,
} from "../../src/ui/console/client/screens/schedule/geometry.ts";
import { NOWHERE, toClock, toSlot, toSpan } from "../../src/ui/console/client/screens/schedule/slots.ts";
import { expectStatus, itemsOf, pluck } from "../support/client.ts";
import { suite } from "../support/suite.ts";

const SEED = { seed: 17 };
const FOUR = 4 * 60;
const span = (start, length) => ({ day: "2027-12-31", room: 1, start, length });

const slots = (rooms) =>
  fc
    .record({
      day: fc.constantFrom("2027-12-31", "2028-01-01"),
      start: fc.integer({ min: 0, max: 95 }).map((quarters) => quarters * 15),
      length: fc.constantFrom(null, 0, 5, 15, 30, 60, 300),
      room: fc.constantFrom(null, ...rooms),
    })
    .map(({ day, start, length, room }) => ({
      day,
      start_time: toClock(start),
      end_time: length === null ? null : toClock(start + length),
      room,
    }));

describe("the schedule editor's geometry", () => {
  test("draws the small hours on the day before, and stores them on their own", async () => {
    const slot = { day: "2028-01-01", start_time: "00:30", end_time: "01:15", room: 1 };
    expect(toSpan(slot, FOUR)).toEqual(span(24 * 60 + 30, 45));
    expect(toSpan(slot, 0)).toMatchObject({ day: "2028-01-01", start: 30 });
    expect(toSlot(span(23 * 60 + 30, 60))).toMatchObject({ day: "2027-12-31", end_time: "00:30" });
    expect(toSpan({ ...slot, start_time: null }, FOUR)).toBeUndefined();
    await fc.assert(
      fc.property(slots([1]), fc.nat(1439), (any, dayChange) => {
        expect(toSlot(toSpan(any, dayChange))).toEqual(any);
      }),
      SEED,
    );
  });

  test("keeps a start within its day, and a length between five minutes and a day", () => {
    expect([0, 600, 9999].map((start) => startAt(span(540, 30), start, FOUR).start)).toEqual([
      240, 600, 1675,
    ]);
    expect([0, 600, 9999].map((end) => endAt(span(540, 30), end).length)).toEqual([5, 60, 1435]);
    expect(findHours([], 270)).toEqual({ from: 240, to: 1740 });
    expect(findHours([span(1600, 130)], FOUR)).toEqual({ from: 240, to: 1740 });
  });

  test("lets no card cover another, and gives a lone one the room's width", async () => {
    await fc.assert(
      fc.property(fc.array(slots([1]), { maxLength: 30, size: "max" }), (list) => {
        const cards = assignLanes(list.map((slot, id) => ({ talk: { id }, span: toSpan(slot, 0) })));
        expect(cards).toHaveLength(list.length);
        for (const card of cards) {
          const beside = cards.filter(
            (other) =>
              other !== card &&
              other.span.start < drawnEnd(card.span) &&
              card.span.start < drawnEnd(other.span),
          );
          expect(card.lane).toBeLessThan(beside.length === 0 ? 1 : card.lanes);
          expect(card.lanes === 1).toBe(beside.length === 0);
          expect(beside.filter(({ lane, lanes }) => lane === card.lane || lanes !== card.lanes)).toEqual([]);
        }
      }),
      SEED,
    );
  });

  test("scrolls only near an edge, and faster the nearer", () => {
    const speeds = [-50, 0, 24, 300, 576, 600].map((position) => edgeSpeed(position, 0, 600));
    expect(speeds).toEqual([-0.9, -0.9, -0.225, 0, 0.225, 0.9]);
  });
});

suite("the schedule editor's clashes", {}, ({ admin }) => {
  test("are those that /conflicts lists, live and planned", async () => {
    const createAll = async (path, records) => itemsOf(await admin.create(path, records));
    const names = (...list) => list.map((name) => ({ name }));
    const rooms = pluck(await createAll("/v2/room", names("A", "B", "C")));
    const speakers = await createAll("/v2/speaker", names("Ada", "Bo", "Cy", "Di"));
    const place = fc.oneof(
      { arbitrary: slots(rooms), weight: 8 },
      { arbitrary: fc.constant(NOWHERE), weight: 1 },
    );
    const drawn = await fc.sample(
      fc.record({
        status: fc.constantFrom("confirmed", "draft", "cancelled"),
        speakers: fc.subarray(speakers, { maxLength: 2 }),
        live: place,
        planned: fc.option(place, { freq: 2 }),
      }),
      { ...SEED, numRuns: 150 },
    );
    const stored = await createAll(
      "/v2/talk",
      drawn.map(({ status, speakers, live }) => ({ title: "T", status, speakers: pluck(speakers), ...live })),
    );
    const talks = drawn.map((talk, index) => ({ ...talk, id: stored[index].id }));
    const plans = talks.map(({ id, planned }) => ({ id, planned }));
    expectStatus(await admin.patch("/v2/talk", plans), 200);

    for (const [mode, query] of Object.entries({ live: "", plan: "?planned=true" })) {
      const { conflicts } = await admin.read(`/v2/conflicts${query}`);
      const expected = conflicts.flatMap(({ speaker, talks: [a, b] }) => [
        `${a.id} ${b.id} ${speaker}`,
        `${b.id} ${a.id} ${speaker}`,
      ]);
      const found = [...buildBoard(talks, mode, FOUR).clashes].flatMap(([id, clashes]) =>
        clashes.map(({ other, speaker }) => `${id} ${other.id} ${speaker?.id}`),
      );
      expect(expected.length).toBeGreaterThan(50);
      expect(found.sort()).toEqual(expected.sort());
    }
  });
});
