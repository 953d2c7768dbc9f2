import { beforeAll, describe, expect, test } from "bun:test";
import { buildColourStyle } from "../../src/ui/schedule/colour.ts";
import * as LANGUAGES from "../../src/ui/schedule/words/languages.ts";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, PNG } from "../support/client.ts";
import { eventsIn } from "../support/feeds.ts";
import { suite } from "../support/suite.ts";

const HTML = { accept: "text/html,*/*;q=0.8" };
const PHONE = { viewport: { width: 360, height: 700 } };
const findAll = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const titlesIn = ({ text }) => findAll(text, /<article class="talk[^>]*><a [^>]*>(.*?)</g);
const metaIn = ({ text }, name) => new RegExp(`"${name}" (?:content|href)="(.*?)"`).exec(text)?.[1];

test("every language has each of the English words, with the same placeholders", () => {
  const outline = (words) =>
    typeof words === "string"
      ? findAll(words, /\{(\w+)\}/g).sort()
      : "other" in words
        ? outline(words.other)
        : Object.fromEntries(Object.entries(words).map(([key, value]) => [key, outline(value)]));
  for (const words of Object.values(LANGUAGES)) expect(outline(words)).toEqual(outline(LANGUAGES.en));
});

test("whatever the conference's colour, text in it and on it can be read in both themes", () => {
  const luminance = (hex) =>
    [0.2126, 0.7152, 0.0722].reduce((sum, weight, index) => {
      const value = Number.parseInt(hex.substr(1 + 2 * index, 2), 16) / 255;
      return sum + weight * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4);
    }, 0.05);
  const levels = ["00", "22", "55", "80", "aa", "dd", "ff"];
  const colours = levels.flatMap((r) => levels.flatMap((g) => levels.map((b) => `#${r}${g}${b}`)));
  for (const colour of colours) {
    const [, ...found] = findAll(buildColourStyle(colour), /(#\w{6})/g);
    const themes = [
      [found[0], [found[2], found[4], "#f7f5f0", "#ffffff"]],
      [found[1], [found[3], found[5], "#13171a", "#1d2327"]],
    ];
    for (const [accent, grounds] of themes)
      for (const ground of grounds) {
        const ratio = luminance(accent) / luminance(ground);
        expect(Math.max(ratio, 1 / ratio), `${colour} on ${ground}`).toBeGreaterThan(4.5);
      }
  }
});

suite("the schedule's pages", {}, ({ server, guest, admin }) => {
  const open = browsing();
  const read = (path, language?) =>
    guest.get(path, { ...HTML, ...(language && { "accept-language": language }) });

  beforeAll(async () => {
    await admin.patch("/conference", {
      title: "Harbour Days",
      timezone: "America/New_York",
      colour: "#ffee00",
      translations: { de: { title: "Hafentage" }, nl: { title: "Havendagen" } },
    });
    await admin.put("/conference/logo", PNG);
    const halls = Array.from({ length: 20 }, (_, index) => ({ name: `Hall ${index + 1}` }));
    await admin.create("/room", [{ name: "K.1.105" }, { name: "Crow's Nest", position: 1 }, ...halls]);
    await admin.create("/v2/speaker", [
      { name: "Zoë" },
      { name: "Émile", bio: "Builds *boats*." },
      { name: "adam" },
    ]);
    const at = (day, hour, room) => ({ day, start_time: `${hour}:00`, end_time: `${hour}:45`, room });
    await admin.create("/v2/talk", [
      {
        title: "Locks",
        abstract: `**Keys** & doors. ${"And more. ".repeat(50)}`,
        track: "Security",
        speakers: [2],
        translations: { de: { title: "Schlösser", track: "Sicherheit" } },
        ...at("2027-05-14", 10, 1),
      },
      { title: "Knots", ...at("2027-05-14", 10, 2) },
      { title: "Job security", ...at("2027-05-14", 11, 2) },
      { title: "Secret", track: "Hidden", status: "draft" },
      ...Array.from({ length: 40 }, (_, index) => ({
        title: `Filler ${index}`,
        ...at("2027-05-15", 10 + Math.floor(index / 8), 3 + (index % 20)),
        start_time: `${10 + Math.floor(index / 8)}:0${index % 8}`,
      })),
    ]);
  });

  test("the language is ?lang's, or else the browser's, and the cache keeps them apart", async () => {
    const cases = [
      ["", undefined, "en", "Harbour Days", "Friday 14 May", "Locks"],
      ["", "de-AT,en;q=0.5", "de", "Hafentage", "Freitag, 14. Mai", "Schlösser"],
      ["", "ja,es;q=0.2,fr;q=0.8", "fr", "Harbour Days", "vendredi 14 mai", "Locks"],
      ["", "de;q=0,*", "en", "Harbour Days", "Friday 14 May", "Locks"],
      ["", "nl-BE,de;q=0.9", "en", "Havendagen", "Friday 14 May", "Locks"],
      ["?lang=es", "de", "es", "Harbour Days", "viernes, 14 de mayo", "Locks"],
      ["?lang=de-CH", "fr", "de", "Hafentage", "Freitag, 14. Mai", "Schlösser"],
    ];
    for (const [query, header, ...expected] of [...cases, ...cases]) {
      const page = await read(`/schedule${query}`, header);
      const texts = [/<html lang="(.*?)"/, /<h1>(.*?)</, /<h2>(.*?)</].map(
        (pattern) => pattern.exec(page.text)[1],
      );
      expect([...texts, titlesIn(page)[1]]).toEqual(expected);
      expect(page.headers.get("vary")).toMatch(/Accept-Language/);
    }
    const etag = (await read("/schedule", "de")).headers.get("etag");
    const revisit = (language) =>
      guest.get("/schedule", { "if-none-match": etag, "accept-language": language });
    expect([(await revisit("de-DE")).status, (await revisit("fr")).status]).toEqual([304, 200]);
  });

  test("a chosen language is carried by every link to a page, and is handed to the script", async () => {
    for (const path of ["", "/talk/1", "/speaker/2", "/speakers"]) {
      const { text } = await read(`/schedule${path}?lang=fr`);
      const links = findAll(text, /<a [^>]*href="([^"]*\/schedule(?:[/?#][^".]*)?)"/g);
      expect(links.length).toBeGreaterThan(1);
      expect(links.filter((link) => !link.includes("lang=fr"))).toEqual([]);
      const words = /data-words="(.*?)"/.exec(text)[1].replaceAll("&quot;", '"');
      expect(Object.keys(JSON.parse(words))).toEqual(Object.keys(LANGUAGES.en.script));
      expect(words).toContain("En cours");
    }
  });

  test("a calendar is in the language of the page that links to it", async () => {
    const [link] = findAll((await read("/schedule/talk/1", "de")).text, /href="([^"]*)">In den Kalender/g);
    const { text } = await guest.get(link.replaceAll("&amp;", "&"));
    expect(eventsIn(text).map(({ summary }) => summary)).toEqual(["Schlösser"]);
  });

  test("a link to a track works whatever language it was made in", async () => {
    for (const track of ["Security", "Sicherheit"]) {
      expect(titlesIn(await read(`/schedule?track=${track}`, "en"))).toEqual(["Locks"]);
      const german = await read(`/schedule?track=${track}`, "de");
      expect(titlesIn(german)).toEqual(["Schlösser"]);
      expect(german.text).toMatch(/<option value="Security" selected="">Sicherheit/);
    }
  });

  test("search finds rooms and tracks, and its calendar has the same talks", async () => {
    const cases = {
      "q=secur": ["Locks", "Job security"],
      "q=secur&room=2": ["Job security"],
      "q=crow": ["Knots", "Job security"],
      "q=k1105": ["Locks"],
      "q=K.1.105": ["Locks"],
    };
    for (const [query, titles] of Object.entries(cases)) {
      const page = await read(`/schedule?${query}`);
      expect(titlesIn(page), query).toEqual(titles);
      const link = /href="([^"]*)">These as a calendar/.exec(page.text)[1].replaceAll("&amp;", "&");
      expect(eventsIn((await guest.get(link)).text).map(({ summary }) => summary)).toEqual(titles);
    }
    expect((await read("/schedule?q=hidden")).text).not.toMatch(/Hidden|Secret/);
  });

  test("a letter such as ł or ß is found by its plain spelling, and the other way round", async () => {
    await admin.patch("/speaker/2", { name: "Łukasz Đorđević" });
    await admin.patch("/room/1", { name: "Großer Saal" });
    await admin.patch("/talk/2", { abstract: "From Tromso by the Straße" });
    const cases = {
      "q=lukasz+dordevic+locks": ["Locks"],
      "q=lukasz&room=2": [],
      "q=grosser": ["Locks"],
      "q=Tromsø+strasse": ["Knots"],
    };
    for (const [query, titles] of Object.entries(cases))
      expect(titlesIn(await read(`/schedule?${encodeURI(query)}`)), query).toEqual(titles);
  });

  test("rooms are in their order, speakers in the alphabet's, and times have their zone", async () => {
    const { text } = await read("/schedule?day=2027-05-14");
    expect(findAll(text, /class="room [^>]*>(.*?)</g)).toEqual(["Crow&#39;s Nest", "K.1.105"]);
    expect(findAll(text, /<option value="(\d+)"/g).slice(0, 3)).toEqual(["2", "1", "3"]);
    const speakers = findAll((await read("/schedule/speakers")).text, /speaker\/\d+">(.*?)</g);
    expect(speakers).toEqual(["adam", "Émile", "Zoë"]);
    for (const path of ["", "?q=locks", "/talk/1", "/speaker/2"])
      expect((await read(`/schedule${path}`)).text).toContain('<span class="zone">America/New York<');
  });

  test("a link's preview says what, when and where", async () => {
    const talk = await read("/schedule/talk/1?fbclid=abc");
    expect(["og:title", "og:site_name", "canonical", "og:image"].map((name) => metaIn(talk, name))).toEqual([
      "Locks",
      "Harbour Days",
      `${server.url}/schedule/talk/1`,
      `${server.url}/conference/logo`,
    ]);
    expect(metaIn(talk, "og:description")).toMatch(
      /^Friday 14 May, 10:00–10:45 \(America\/New York\) · K\.1\.105 · Émile · Keys &amp; doors\. .{100,170}…$/,
    );
    expect(metaIn(await read("/schedule/speaker/2"), "description")).toBe("Builds boats.");
    expect(metaIn(await read("/schedule"), "description")).toMatch(/^14\s?–\s?15 May 2027 · 43 sessions$/);
  });

  test("a tracking parameter changes nothing", async () => {
    for (const path of ["/schedule?", "/v2/schedule?room=1&", "/schedule/talk/1?", "/schedule/speakers?"])
      expect((await read(`${path}fbclid=abc&utm_source=x&_hsenc=y`)).text).toBe((await read(path)).text);
  });

  test("no page has a stray 0, false, null or undefined in its text", async () => {
    for (const path of ["", "?q=zzz", "/talk/1", "/talk/2", "/speaker/1", "/speakers"])
      expect((await read(`/schedule${path}`)).text).not.toMatch(/>(0|false|null)<|undefined|\[object/);
  });

  test.each([
    ["?day=banana", 400, "banana"],
    ["?day[near]=2027-05-14", 400, "near"],
    ["?lang=%3Cb%3E", 400, "one language tag"],
    ["/talk/4", 404, "There is no such talk"],
    ["/talk/4?lang=de", 404, "Diesen Beitrag gibt es nicht"],
    ["/speaker/99", 404, "There is no such speaker"],
    ["/talk/", 404, "There is no such page"],
    ["/tlak/1", 404, "There is no such page"],
  ])("/schedule%s is a page for a browser, and a problem for a program", async (path, status, cause) => {
    const page = await read(`/schedule${path}`);
    expect(page).toMatchObject({ status, type: "text/html", text: expect.stringContaining(cause) });
    expect(page.headers.get("content-security-policy")).toStartWith("default-src 'none'");
    expectProblem(await guest.get(`/schedule${path}`), status);
  });

  describe.skipIf(NO_BROWSER)(`in a browser${NEEDS_BROWSER}`, () => {
    const shown = (page) => page.locator(".day article:visible").count();

    test("without JavaScript a phone has one day at a time, with days and search in reach, a laptop a grid, and paper all", async () => {
      const page = await open(`${server.url}/schedule`, { ...PHONE, javaScriptEnabled: false });
      expect(await shown(page)).toBe(3);
      await page.getByRole("link", { name: "Sat 15 May" }).click();
      expect(await shown(page)).toBe(40);
      await page.getByRole("link", { name: "13:00" }).click();
      const top = async (locator) => (await locator.boundingBox()).y;
      expect(await top(page.getByRole("heading", { name: "13:00" }))).toBeWithin(90, 140);
      expect(await top(page.getByRole("searchbox"))).toBeWithin(0, 30);
      expect(await top(page.getByRole("link", { name: "Fri 14 May" }))).toBeWithin(0, 30);

      await page.setViewportSize({ width: 1100, height: 700 });
      const cells = await page.locator(".day:visible article").evaluateAll((cards) =>
        cards.map((card) => {
          const { x, y } = card.getBoundingClientRect();
          const above = [...card.parentElement.querySelectorAll(".room")].findLast(
            (room) => room.getBoundingClientRect().x <= x,
          );
          return { y, room: above.textContent };
        }),
      );
      expect(cells.map(({ room }) => room)).toEqual(
        Array.from({ length: 40 }, (_, index) => `Hall ${1 + (index % 20)}`),
      );
      expect(cells.filter(({ y }, index) => y <= cells[index - 1]?.y)).toEqual([]);

      await page.emulateMedia({ media: "print" });
      const printed = await page.locator(".day article").evaluateAll(
        (cards) =>
          cards.filter((card) => {
            const { width, right, bottom } = card.getBoundingClientRect();
            return (
              width > 0 &&
              right <= innerWidth &&
              bottom <= card.closest(".day").getBoundingClientRect().bottom + 1
            );
          }).length,
      );
      expect(printed).toBe(43);
    });

    test("late in a long conference, today's link and the title of an all-day session are in view", async () => {
      const days = ["2027-05-10", "2027-05-11", "2027-05-12", "2027-05-13"];
      await admin.create("/v2/talk", [
        ...days.map((day) => ({ title: "Warm-up", day, start_time: "10:00" })),
        { title: "Help desk", day: "2027-05-15", start_time: "08:00", end_time: "18:00", room: 2 },
      ]);
      const page = await open("about:blank", { ...PHONE, serviceWorkers: "block" });
      await page.clock.setFixedTime(new Date("2027-05-15T13:30:00-04:00"));
      const isInView = (name) =>
        page.getByRole("link", { name }).evaluate((link) => {
          const { x, y, width, height } = link.getBoundingClientRect();
          return document.elementFromPoint(x + width / 2, y + height / 2) === link;
        });
      await page.goto(`${server.url}/schedule`);
      expect(await isInView("Sat 15 May")).toBe(true);
      await page.setViewportSize({ width: 1100, height: 700 });
      await page.locator(".day.shown .board").evaluate((board) => {
        board.scrollIntoView({ block: "end" });
        board.scrollTo(0, 600);
      });
      expect(await isInView("Help desk")).toBe(true);
    });

    test("the switch keeps the filter, and a yellow conference passes axe", async () => {
      const page = await open(`${server.url}/schedule?track=Security`, PHONE);
      await page.locator(".languages summary").click();
      await page.getByRole("link", { name: "Deutsch" }).click();
      await page.getByRole("heading", { name: "Hafentage" }).waitFor();
      await page.waitForLoadState();
      expect(await page.locator(".day article > a").allInnerTexts()).toEqual(["Schlösser"]);
      await expectAccessible(page);
      await page.getByRole("link", { name: "Vortragende" }).click();
      await page.getByRole("heading", { name: "Vortragende" }).waitFor();
      await page.waitForLoadState();
      await expectAccessible(page);
      const looks = await page.evaluate(async () => {
        await document.querySelector(".logo").decode();
        return [getComputedStyle(document.body).borderTopColor, document.documentElement.scrollWidth];
      });
      expect(looks).toEqual(["rgb(255, 238, 0)", 360]);
      expect(page.faults).toEqual([]);
    });

    test("in an embed, a talk's page leads back to its day", async () => {
      const body = `<title>Site</title><iframe width="500" height="700" src="${server.url}/schedule/talk/5"></iframe>`;
      using site = Bun.serve({
        hostname: "127.0.0.1",
        port: 0,
        fetch: () => new Response(body, { headers: { "content-type": "text/html" } }),
      });
      const [, frame] = (await open(site.url.href)).frames();
      await frame.locator("html.framed").getByRole("link", { name: "Harbour Days" }).click();
      await frame.getByRole("link", { name: "Filler 39" }).waitFor();
      await frame.waitForLoadState();
      expect(await shown(frame)).toBe(40);
    });
  });
});
