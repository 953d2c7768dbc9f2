import { beforeAll, expect, test } from "bun:test";
import { expectProblem, expectStatus, faultsOf, itemsOf, pluck } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { suite } from "../support/suite.ts";

const GERMAN = { title: "Zäune im Januar", abstract: "Erste Zeile\nHolzpfähle", track: "Garten" };
const TRANSLATIONS = { de: GERMAN, "de-AT": { title: "Zäune im Jänner" }, ja: { title: "一月の柵について" } };

suite("translations", {}, ({ guest, admin }) => {
  const titles = async (query) => pluck(await guest.list(`/v2/talk?${query}`), "title");
  const ids = async (query) => pluck(await guest.list(`/v2/talk?${query}`));

  beforeAll(async () => {
    const conference = {
      title: "Garden Days",
      timezone: "UTC",
      translations: { de: { title: "Gartentage" } },
    };
    expectStatus(await admin.patch("/conference", conference), 200);
    await admin.create("/room", { name: "Hall", translations: { de: { name: "Saal" } } });
    await admin.create("/v2/speaker", { name: "Ada", bio: "Digs", translations: { de: { bio: "Gräbt" } } });
    const slot = { day: "2027-05-14", start_time: "10:00", end_time: "11:00" };
    await admin.create("/talk", [
      {
        ...slot,
        title: "Fences in January",
        track: "Garden",
        room: 1,
        speakers: [1],
        translations: TRANSLATIONS,
      },
      { day: slot.day, title: "Moss", track: "Forest" },
      { day: slot.day, title: "Secret", status: "draft", translations: { de: { title: "Geheime Zäune" } } },
    ]);
  });

  test("a read gives each text in the nearest language, in embeds too, and says which it used", async () => {
    const reply = await guest.get("/v2/talk/1?lang=DE-at");
    expect(reply.body).toMatchObject({ ...GERMAN, title: "Zäune im Jänner", translations: TRANSLATIONS });
    expect(reply.body._embedded).toMatchObject({
      room: { name: "Saal" },
      speakers: [{ name: "Ada", bio: "Gräbt" }],
    });
    expect(reply.headers.get("content-language")).toBe("de-AT, de");
    expect(await titles("lang=de-CH&fields=title")).toEqual([GERMAN.title, "Moss"]);
    expect(pluck(await guest.list("/room/1/talks?lang=de"), "title")).toEqual([GERMAN.title]);
    expect((await guest.read("/conference?lang=de")).title).toBe("Gartentage");
    for (const path of ["/talk/1", "/talk/1?lang=", "/talk/1?lang=fr"]) {
      const { body, headers } = await guest.get(path, { "accept-language": "de" });
      expect([body.title, headers.get("content-language")]).toEqual(["Fences in January", null]);
    }
  });

  test("/now and the feeds are translated, and links to further pages keep the language", async () => {
    const now = await guest.read("/v2/now?at=2027-05-14T10:30&lang=de");
    expect(now._embedded.now[0].title).toBe(GERMAN.title);
    expect(now._links.self.href).toEndWith("&lang=de");
    for (const extension of ["json", "xml", "ics", "csv"]) {
      const { text, headers } = await guest.get(`/schedule.${extension}?lang=de`);
      for (const word of [GERMAN.title, "Saal", ...(extension === "csv" ? [] : ["Gartentage"])])
        expect(text).toContain(word);
      expect(text).not.toContain("Fences in January");
      expect(headers.get("content-language")).toBe("de");
    }
    const version = async (query) => (await guest.read(`/schedule.json${query}`)).schedule.version;
    expect(await version("?lang=de")).not.toBe(await version(""));
    for (const path of ["/v2/talk?page_size=1", "/v2/talk?after=&page_size=1", "/v2/changes?page_size=1"])
      expect((await guest.read(`${path}&lang=de`))._links.next.href).toContain("lang=de");
  });

  test("every read takes a well-formed tag and refuses any other", async () => {
    const { paths } = await guest.read("/v2/openapi.json");
    for (const path of ["/talk", "/room", "/conference", "/now", "/changes", "/schedule.ics", "/conflicts"]) {
      expect(pluck(paths[path].get.parameters, "name")).toContain("lang");
      for (const version of ["/v1", "/v2"]) {
        expectStatus(await admin.get(`${version}${path}?lang=pt-BR`), 200);
        expectProblem(await admin.get(`${version}${path}?lang=de_AT`), 400, /language tag.*"de_AT"/);
      }
    }
    expect(pluck(paths["/talk"].post.parameters, "name")).not.toContain("lang");
    expectProblem(await guest.get("/talk?lang=de&lang=fr"), 400, /one language tag/);
  });

  test("a translation cannot be saved over its original by lang, by its ETag or by a form", async () => {
    for (const version of ["/v1", "/v2"]) {
      expectProblem(await admin.patch(`${version}/talk/1?lang=de`, { title: "x" }), 400, /only for reads/);
      expectProblem(await admin.post(`${version}/room?lang=de`, { name: "x" }), 400, /only for reads/);
    }
    const { body, headers } = await admin.get("/v2/talk/1?lang=de");
    const tag = headers.get("etag");
    expectProblem(await admin.put("/v2/talk/1", body, { "if-match": tag }), 412, /without lang/);
    const form = await admin.get("/v2/talk/1?lang=de", { accept: "application/prs.hal-forms+json" });
    expect(form.body._templates.default.properties.find(({ name }) => name === "title").value).toBe(
      "Fences in January",
    );

    const reread = async (path) => (await guest.get(path, { "if-none-match": tag })).status;
    const guestTag = (await guest.get("/v2/talk/1?lang=de")).headers.get("etag");
    expect((await guest.get("/v2/talk/1?lang=de", { "if-none-match": guestTag })).status).toBe(304);
    expect(await reread("/v2/talk/1")).toBe(200);
    await admin.patch("/room/1", { translations: { de: { name: "Halle" } } });
    expect(
      (await guest.get("/v2/talk/1?lang=de", { "if-none-match": guestTag })).body._embedded.room.name,
    ).toBe("Halle");
  });

  test("PATCH merges, blanks remove, and a PUT that omits them keeps them", async () => {
    const patch = async (translations) =>
      expectStatus(await admin.patch("/v2/talk/1", { translations }), 200).body.translations;
    expect(
      await patch({
        de: { abstract: null, track: " " },
        "de-AT": { title: "" },
        ja: null,
        "PT-br": { title: " Cercas " },
      }),
    ).toEqual({
      de: { title: GERMAN.title },
      "pt-BR": { title: "Cercas" },
    });
    expectStatus(await admin.put("/v2/talk/1", { title: "Fences" }), 200);
    expect(await titles("lang=pt-br")).toEqual(["Cercas", "Moss"]);
    expect(await patch({ de: null, "pt-BR": null })).toBeNull();
  });

  test("tags, fields and limits are checked", async () => {
    const send = (translations) => admin.patch("/v2/talk/1", { translations });
    expect(faultsOf(await send({ German: { title: "x" } }))).toEqual(["translations.German regexNotMatch"]);
    expect(faultsOf(await send({ de: { title: "x".repeat(301), track: 7 } }))).toEqual([
      "translations.de.title stringLengthTooLong",
      "translations.de.track invalidType",
    ]);
    expect(faultsOf(await send({ de: { day: "2027-01-01" } }))[0]).toStartWith("translations.de.day ");
    for (const wrong of ["de", ["de"], { de: "Titel" }]) expectProblem(await send(wrong), 422);
    const many = Object.fromEntries(
      Array.from({ length: 50 }, (_, index) => [`en-${100 + index}`, { title: "x" }]),
    );
    expect(faultsOf(await send(many))).toEqual(["translations stringLengthTooLong"]);
    expect((await guest.read("/talk/1")).translations).toEqual(TRANSLATIONS);
  });

  test("a speaker translates only what they may write", async () => {
    await admin.create("/user", { username: "ada", password: PASSWORD, role: "speaker", speaker_id: 1 });
    const ada = await guest.logIn("ada", PASSWORD);
    for (const translations of [{ fr: { track: "Jardin" } }, { de: { track: null } }, { de: null }, null])
      expectProblem(await ada.patch("/talk/1", { translations }), 403, /"track"/);
    expectStatus(await ada.patch("/talk/1", { translations: { de: { ...GERMAN, title: "Hecken" } } }), 200);
    expect(await titles("lang=de")).toEqual(["Hecken", "Moss"]);
  });

  test("a search finds the text of every language, and nothing else in the translations", async () => {
    for (const words of ["zaune", "Holzpfähle", "fences jänner", "の柵"])
      expect(await ids(`q=${words}`)).toEqual([1]);
    for (const words of ["title", "de", "geheime"]) expect(await ids(`q=${words}`)).toEqual([]);
    expect(pluck(await guest.list("/speaker?q=gräbt"))).toEqual([1]);
    await admin.patch("/talk/1", { translations: { de: { abstract: "Draht" } } });
    expect([await ids("q=Holzpfähle"), await ids("q=draht")]).toEqual([[], [1]]);
  });

  test("filters and sorts use the text that is shown, and an exact match takes the original too", async () => {
    const found = {
      "track=Garten": [],
      "lang=de&track=Garten": [1],
      "lang=de-AT&track=Garden": [1],
      "lang=de&track[in]=Garten,Forest": [1, 2],
      "lang=de&track[neq]=Garten": [2],
      "lang=de&track[notin]=Garden,Sea": [2],
      "lang=de&title[like]=%25Januar": [1],
      "lang=de&room.name=Saal": [1],
      "lang=de&abstract[isnull]": [2],
      "sort=title": [1, 2],
      "lang=de&sort=title": [2, 1],
    };
    for (const [query, expected] of Object.entries(found)) expect(await ids(query), query).toEqual(expected);
    const first = await guest.read("/v2/talk?lang=de&sort=title&after=&page_size=1");
    expect(pluck(itemsOf(await guest.read(first._links.next.href)))).toEqual([1]);
  });

  test("a service's own field named lang stays a filter", async () => {
    const services = [
      {
        name: "phrase",
        access: { read: "anyone", create: "admin" },
        fields: [{ name: "lang", type: "text" }],
      },
    ];
    expectStatus(await admin.put("/api-tools/definition", { services }), 200);
    await admin.create("/phrase", [{ lang: "Old Norse" }, { lang: "de" }]);
    expect(pluck(await admin.list("/v2/phrase?lang=Old Norse"))).toEqual([1]);
  });
});
