import { beforeEach, expect, test } from "bun:test";
import { expectProblem, expectStatus, pluck } from "../../support/client.ts";
import { allTalks, empty } from "../../support/feeds.ts";
import { suite } from "../../support/suite.ts";

/** An encoding, a title, and its bytes in Base64. */
const TITLES = [
  ["shift_jis", "潮の満ち引きを読む", "kqqCzJaegr+I+IKrgvCTx4Le"],
  ["euc-jp", "潮の満ち引きを読む", "xKykzsv+pMGw+qStpPLGyaTg"],
  ["gbk", "数据库的设计与性能优化", "yv2+3b/itcTJ6LzG0+vQ1MTc08W7rw=="],
  ["gbk", "大海的波浪", "tPO6o7XEsqjAyw=="],
  [
    "macintosh",
    "On “Tides” and “Moons” – a sailor’s view",
    "T24g0lRpZGVz0yBhbmQg0k1vb25z0yDQIGEgc2FpbG9y1XMgdmlldw==",
  ],
  ["big5", "資料庫的設計與效能調整", "uOquxq53qrqzXa1wu1CuxK/gvdW+4w=="],
  ["euc-kr", "데이터베이스 설계와 성능", "taXAzMXNuqPAzL26ILyzsOi/zSC8urTJ"],
  ["windows-1251", "Приливы и отливы в северных морях", "z/Do6+ji+yDoIO7y6+ji+yDiIPHl4uXw7fv1IOzu8P/1"],
  ["koi8-r", "Приливы и отливы в северных морях", "8NLJzMnX2SDJIM/UzMnX2SDXINPF18XSztnIIM3P0tHI"],
  [
    "windows-1253",
    "Οι παλίρροιες και τα ρεύματα στο Αιγαίο",
    "z+kg8OHr3/Hx7+nl8iDq4ekg9OEg8eX97OH04SDz9O8gwenj4d/v",
  ],
  ["windows-1250", "Příliv a odliv v českých řekách", "UPjtbGl2IGEgb2RsaXYgdiDoZXNr/WNoIPhla+FjaA=="],
  [
    "windows-1250",
    "Przypływy i odpływy na Bałtyku są małe",
    "UHJ6eXCzeXd5IGkgb2Rws3l3eSBuYSBCYbN0eWt1IHO5IG1hs2U=",
  ],
  ["windows-1254", "Boğazda akıntı ve gelgit ölçüşü", "Qm/wYXpkYSBha/1udP0gdmUgZ2VsZ2l0IPZs5/z+/A=="],
  ["windows-1252", "Søren’s and Hélène’s “año” at 5°", "U/hyZW6ScyBhbmQgSOls6G5lknMgk2Hxb5QgYXQgNbA="],
  ["macintosh", "Marées et côtes für Anfänger", "TWFyjmVzIGV0IGOZdGVzIGafciBBbmaKbmdlcg=="],
];

const calendar = (...titles) =>
  Buffer.from(
    [
      "BEGIN:VCALENDAR",
      ...titles.flatMap((title) => [
        "BEGIN:VEVENT",
        `UID:${crypto.randomUUID()}`,
        `SUMMARY:${title}`,
        "END:VEVENT",
      ]),
      "END:VCALENDAR",
    ].join("\r\n"),
    "latin1",
  );

// Through HTTP, since each runtime has its own decoders.
suite("an import's encoding", {}, ({ admin }) => {
  beforeEach(() => empty(admin));
  async function load(file) {
    const reply = await admin.post("/import", file);
    expectStatus(reply, 200);
    return { report: reply.text, titles: pluck(await allTalks(admin), "title") };
  }

  test.each(TITLES)("%s is told from %s", async (encoding, title, bytes) =>
    expect(await load(calendar(atob(bytes)))).toEqual({
      titles: [title],
      report: expect.stringContaining(`read as ${encoding}`),
    }),
  );

  test("ISO-2022-JP is told by its escapes", async () =>
    expect(await load(calendar("\x1b$B$7$*\x1b(B"))).toEqual({
      titles: ["しお"],
      report: expect.stringContaining("read as iso-2022-jp"),
    }));

  test("a few odd bytes in plain ASCII are read, and the warning shows the word", async () => {
    const plain = Array.from({ length: 9 }, (_, index) => `Knots, part ${index}`);
    const { titles, report } = await load(calendar("Tide\xa4s and sea\xb6s and bay\xa7s\xac\xb1x", ...plain));
    expect(titles).toHaveLength(10);
    expect(report).toMatch(/which gives ..Tide.s/);
  });

  test("a cut character and a stray byte in UTF-8 are mended, with a warning", async () =>
    expect(await load(calendar("D\xc3\xa9j\xc3\xa0 l\xc3", "Caf\xe9s"))).toEqual({
      titles: ["Déjà l", "Cafés"],
      report: expect.stringMatching(/UTF-8 except in 2 places/),
    }));

  test("a line that is folded inside a character loses nothing", async () =>
    expect(await load(calendar("Caf\xc3\r\n \xa9"))).toEqual({
      titles: ["Café"],
      report: expect.not.stringContaining("UTF-8"),
    }));

  test.each([
    ["too few letters to tell", "\xcc\xee\xf0\xff\xea"],
    ["a DOS code page", "Gr\x81\xe1e f\x81r Anf\x84nger und K\x94nner"],
  ])(
    "%s is refused",
    async (_, title) => void expectProblem(await admin.post("/import", calendar(title)), 422, /--encoding/),
  );
});
