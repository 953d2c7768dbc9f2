import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, pluck } from "../support/client.ts";
import { STORES, suite } from "../support/suite.ts";

const long = (...filters) =>
  filters
    .flatMap((filter, index) =>
      Object.entries(filter).map(([name, value]) => `query[${index}][${name}]=${encodeURIComponent(value)}`),
    )
    .join("&");

suite("queries", { targets: STORES }, ({ guest, admin }) => {
  beforeAll(async () => {
    await admin.patch("/conference", { timezone: "Europe/Brussels" });
    await admin.create("/room", [{ name: "Zeta" }, { name: "Alpha" }]);
    await admin.create("/v2/speaker", [{ name: "Zoë Müller", company: "Acme" }, { name: "Bram" }]);
    await admin.create("/v2/talk", [
      {
        title: "Café culture",
        abstract: "About rust on pots",
        day: "2025-02-01",
        start_time: "09:30",
        room: 1,
        speakers: [1],
      },
      { title: "Rust for C++ people", day: "2025-02-01", start_time: "14:00", room: 2, speakers: [2, 1] },
      {
        title: "東京のデータベース入門",
        abstract: "Cats AND dogs, 100% of them",
        day: "2025-02-02",
        start_time: "14:00",
        speakers: [2],
      },
      { title: "No time" },
    ]);
  });
  const ids = async (query, path = "/v2/talk") => pluck(await guest.list(`${path}?${query}`));

  test.each([
    ["day=2025-02-01&start_time[gte]=14:00", [2]],
    ["start_time=9:30", [1]],
    ["id[in]=1,3,9", [1, 3]],
    ["id=1&id=2", [1, 2]],
    ["since_id=2", [3, 4]],
    ["speakers=1", [1, 2]],
    ["speakers[neq]=1", [3, 4]],
    ["speakers[isnull]=true", [4]],
    ["speakers.company=Acme&room=2", [2]],
    ["room[name][like]=z%25", [1]],
    ["room[isnull]=false", [1, 2]],
    ["starts_at[lt]=2025-02-01T09:00:00Z", [1]],
    ["starts_at=2025-02-01T14:00:00+01:00", [2]],
    ["abstract[like]=%25100\\%25%25", [3]],
    [long({ type: "between", field: "day", from: "2/2/25", to: "28/2/25", format: "j/n/y" }), [3]],
    [long({ type: "eq", field: "start_time", value: "2:00 PM", format: "g:i A" }), [2, 3]],
    [long({ type: "decimation", field: "id", value: 2 }), [2, 4]],
    [long({ type: "eq", field: "id", value: 1 }, { type: "isnull", field: "day", where: "or" }), [1, 4]],
    ["filter[0][type]=notin&filter[0][field]=id&filter[0][values][]=1&filter[0][values][]=4", [2, 3]],
    ["sort=-day,start_time", [3, 1, 2, 4]],
    ["orderBy[day]=DESC&orderBy[start_time]=ASC", [3, 1, 2, 4]],
    ["order-by[0][field]=day&order-by[0][direction]=desc&order-by[1][field]=start_time", [3, 1, 2, 4]],
    ["sort=-room.name", [1, 2, 3, 4]],
    ["after=2", [3, 4]],
    ["after=3&sort=-day", [1, 2, 4]],
    ["q=cafe", [1]],
    ["q=RUS", [2, 1]],
    ["q=muller+rust", [2, 1]],
    ["q=C%2B%2B", [2]],
    ["q=データ", [3]],
    ["q=AND", [3]],
    ["q=", [1, 2, 3, 4]],
    [`id[in]=${Array.from({ length: 1000 }, (_, index) => index + 4)}`, [4]],
  ])("case %# selects %j", async (query, expected) => expect(await ids(query)).toEqual(expected));

  test.each([
    '"',
    '"a" "',
    "*",
    "-",
    "a -b",
    "NEAR(a b)",
    "title:x",
    "{a}: ^b",
    "'",
    "\\",
    "%",
    "\0",
    "🎉",
    "\u0301",
    "ゟ",
    "a ".repeat(900),
    "x".repeat(3000),
  ])(
    "search %# is valid",
    async (text) => void expectStatus(await guest.get(`/talk?q=${encodeURIComponent(text)}&after=`), 200),
  );

  test("the largest query fits every database", async () => {
    const filters = long(
      ...Array.from({ length: 20 }, (_, index) => ({
        type: "between",
        field: "speakers.id",
        from: -index,
        to: index + 100,
      })),
    );
    const words = Array.from({ length: 30 }, (_, index) => `w${index}`).join("+");
    expect(await ids(`${filters}&q=${words}&zoom=speakers,room&after=1`)).toEqual([]);
    expect(await ids(`${filters}&sort=title,-day,track,-room,abstract&zoom=speakers&after=1`)).toEqual([
      2, 3,
    ]);
  });

  test.each([
    ["nope[eq]=1", /Known: id, guid, title/],
    ["sort=speakers", /sort field/],
    ["id[near]=1", /Known: eq, neq/],
    ["id=one", /needs a number/],
    ["day=2025-02-30", /needs a day/],
    ["fields=nope", /Known: id/],
    ["since=yesterday", /RFC 3339/],
    ["after=~nonsense", /after needs/],
    ["after=1&page=1", /not both/],
    ["query=1", /type and a field/],
    ["query[0][type]=andx", /needs conditions/],
    [long({ type: "regex", field: "title", value: "." }), /like.*q/],
    [long(...Array(21).fill({ type: "isnull", field: "day" })), /20 conditions/],
    [`id[in]=${Array(1001).fill(1)}`, /1000 values/],
    [`title[like]=${"é".repeat(26)}`, /50 bytes/],
  ])(
    "bad query %# is a 400 that says why",
    async (query, detail) => void expectProblem(await guest.get(`/talk?${query}`), 400, detail),
  );

  test("fields narrows a record", async () => {
    expect(Object.keys((await guest.list("/talk?fields=title,day"))[0])).toEqual([
      "id",
      "title",
      "day",
      "_links",
    ]);
    expect(Object.keys((await guest.read("/talk/1?fields=title,room"))._embedded)).toEqual(["room"]);
  });

  test("a sub-collection takes every query", async () => {
    expect(await ids("", "/talk/2/speakers")).toEqual([2, 1]);
    expect(await ids("after=2", "/talk/2/speakers")).toEqual([1]);
    expect(await ids("q=zoe&zoom=talks", "/talk/2/speakers")).toEqual([1]);
    expect(await ids("sort=-start_time&day[lte]=2025-02-01", "/speaker/1/talks")).toEqual([2, 1]);
  });

  test("the index follows edits and deletions", async () => {
    await admin.patch("/talk/1", { title: "Tea culture" });
    await admin.patch("/speaker/2", { name: "Abraham" });
    await admin.delete("/talk/3");
    expect([await ids("q=cafe"), await ids("q=tea"), await ids("q=abra"), await ids("q=dogs")]).toEqual([
      [],
      [1],
      [2],
      [],
    ]);
  });
});
