import { beforeAll, expect, test } from "bun:test";
import * as fc from "fast-check";
import qs from "qs";
import { itemsOf, pluck } from "../../support/client.ts";
import { suite } from "../../support/suite.ts";

const VALUES = {
  id: [1, 7, 20, 33, 59],
  title: ["Alpha", "alpha", "Beta", "Écho", "Zulu 100%"],
  track: ["Data", "Web", "web"],
  day: ["2025-02-01", "2025-02-02", "2025-12-31"],
  start_time: ["09:00", "09:30", "14:00"],
  duration: [0, 30, 300],
  room: [1, 2, 3],
};
const FIELDS = Object.keys(VALUES);
const any = (name) => fc.constantFrom(...VALUES[name]);
const maybe = (name) => fc.option(any(name), { freq: 4 });

const talk = fc.record({
  title: any("title"),
  track: maybe("track"),
  day: maybe("day"),
  start_time: maybe("start_time"),
  end_time: maybe("start_time"),
  room: maybe("room"),
  status: fc.constantFrom("confirmed", "confirmed", "cancelled", "draft"),
});

const COMPARE = {
  eq: (x, { value }) => x === value,
  neq: (x, { value }) => x !== value,
  lt: (x, { value }) => x < value,
  lte: (x, { value }) => x <= value,
  gt: (x, { value }) => x > value,
  gte: (x, { value }) => x >= value,
  in: (x, { values }) => values.includes(x),
  notin: (x, { values }) => !values.includes(x),
  between: (x, { from, to }) => x >= from && x <= to,
  isnotnull: () => true,
  isnull: () => false,
  like: (x, { value }) => x.toLowerCase().includes(value.slice(1, -1)),
  notlike: (x, { value }) => !x.toLowerCase().includes(value.slice(1, -1)),
  decimation: (x, { value }) => x % value === 0,
};
const types = (...names) => fc.constantFrom(...names);
const leaf = fc.oneof(
  {
    weight: 5,
    arbitrary: types(...FIELDS).chain((field) =>
      fc.record({
        field: fc.constant(field),
        type: types(...Object.keys(COMPARE).slice(0, 11)),
        value: any(field),
        from: any(field),
        to: any(field),
        values: fc.array(any(field), { minLength: 1, maxLength: 3 }),
      }),
    ),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      field: types("title", "track"),
      type: types("like", "notlike"),
      value: types("%a%", "%eb%", "%lph%"),
    }),
  },
  {
    weight: 1,
    arbitrary: fc.record({
      field: types("id", "duration"),
      type: types("decimation"),
      value: types(2, 3, 7),
    }),
  },
);
const group = fc.record({
  type: types("andx", "orx"),
  conditions: fc.array(leaf, { minLength: 1, maxLength: 3 }),
});
const filters = fc.array(
  fc.tuple(fc.oneof(leaf, group), types("and", "or")).map(([filter, where]) => ({ ...filter, where })),
  { maxLength: 3 },
);
const sorts = fc.uniqueArray(fc.tuple(types(...FIELDS), fc.boolean()), {
  maxLength: 3,
  selector: ([field]) => field,
});

function holds(row, filter) {
  if (filter.conditions)
    return filter.conditions[filter.type === "orx" ? "some" : "every"]((each) => holds(row, each));
  return row[filter.field] === null
    ? filter.type === "isnull"
    : COMPARE[filter.type](row[filter.field], filter);
}

/** What the server should answer, worked out on plain rows. Null sorts first. */
function model(rows, query, sort) {
  const matches = (row) =>
    query.reduce(
      (so, filter, index) =>
        index > 0 && filter.where === "or" ? so || holds(row, filter) : so && holds(row, filter),
      true,
    );
  const compare = (a, b) => (a === b ? 0 : a === null || (b !== null && a < b) ? -1 : 1);
  const order = (a, b) =>
    sort.reduce((so, [field, down]) => so || compare(a[field], b[field]) * (down ? -1 : 1), 0) || a.id - b.id;
  return pluck(rows.filter((row) => row.status !== "draft" && matches(row)).sort(order));
}

const pathOf = (query, sort, more) =>
  `/v2/talk?${qs.stringify({ query, sort: sort.map(([field, down]) => (down ? "-" : "") + field).join(), ...more })}`;

suite("queries against a model", {}, ({ guest, admin }) => {
  let rows;
  beforeAll(async () => {
    await admin.create("/room", [{ name: "A" }, { name: "B" }, { name: "C" }]);
    await admin.create("/v2/talk", await fc.sample(talk, { seed: 1, numRuns: 60 }));
    rows = await admin.list("/v2/talk?page_size=100");
  });

  async function walk(path, between = async () => {}) {
    const seen = [];
    for (let next = path; next; ) {
      const page = await guest.read(next);
      expect(page.total).toBeUndefined();
      seen.push(...pluck(itemsOf(page)));
      await between(seen);
      next = page._links.next?.href;
    }
    return seen;
  }

  test("filters, sorts and numbered pages", () =>
    fc.assert(
      fc.asyncProperty(filters, sorts, fc.integer({ min: 1, max: 2 }), async (query, sort, page) => {
        const expected = model(rows, query, sort);
        const body = await guest.read(pathOf(query, sort, { page, page_size: 30 }));
        expect([body.total, pluck(itemsOf(body))]).toEqual([
          expected.length,
          expected.slice(page * 30 - 30, page * 30),
        ]);
      }),
      { seed: 2, numRuns: 150 },
    ));

  test("cursor walks", () =>
    fc.assert(
      fc.asyncProperty(filters, sorts, fc.integer({ min: 4, max: 15 }), async (query, sort, page_size) => {
        expect(await walk(pathOf(query, sort, { after: "", page_size }))).toEqual(model(rows, query, sort));
      }),
      { seed: 3, numRuns: 30 },
    ));

  test("a walk during inserts and deletes repeats and skips nothing", async () => {
    for (const [seed, sort] of (await fc.sample(sorts, { seed: 4, numRuns: 3 })).entries()) {
      const lasting = new Set(model(await admin.list("/v2/talk?page_size=1000"), [], sort));
      const seen = await walk(pathOf([], sort, { after: "", page_size: 9 }), async (sofar) => {
        // The row that the cursor stands on goes too.
        for (const id of [sofar.at(-1), [...lasting].at(-3)]) {
          lasting.delete(id);
          await admin.delete(`/talk/${id}`);
        }
        await admin.create(
          "/v2/talk",
          await fc.sample(talk, { seed: seed * 1000 + sofar.length, numRuns: 3 }),
        );
      });
      expect(new Set(seen).size).toBe(seen.length);
      expect(seen.filter((id) => lasting.has(id))).toEqual([...lasting]);
    }
  });
});
