// One attendee's weekend, in order: each case starts where the last one left the browser and the programme.
import { afterAll, beforeAll, describe, expect, test } from "bun:test";
import jsQR from "jsqr";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { Client, form, PDF } from "../support/client.ts";
import { PASSWORD } from "../support/processes.ts";
import { eventually, RUNTIMES, start } from "../support/suite.ts";

const PREFIX = "/events/2027";
const PHONE = {
  viewport: { width: 390, height: 700 },
  timezoneId: "Europe/Berlin",
  locale: "en-GB",
  serviceWorkers: "allow",
};
const MARKUP = `<i class=injected> $& "x"`;
const [SATURDAY, SUNDAY] = ["2027-05-15", "2027-05-16"];

/** A busy machine must not pass for a network that hangs, so the worker's timers ring only while it does hang. */
const PATIENT = `{
  const { setTimeout } = self;
  const isHanging = () => fetch("/is-hanging").then((reply) => reply.json(), () => false);
  self.setTimeout = (ring, delay) => setTimeout(async () => (await isHanging()) && ring(), delay);
}`;

/** The venue's network, which serves the app under a prefix and can be made to misbehave. */
function startVenue() {
  const venue = { target: "", state: "up", log: [] };
  const proxy = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    idleTimeout: 0,
    async fetch(request) {
      if (request.url.endsWith("/is-hanging")) return Response.json(venue.state === "hanging");
      while (venue.state === "hanging") await Bun.sleep(20);
      if (venue.state !== "up") return new Response("Bad gateway", { status: 502 });
      const path = request.url.split(PREFIX)[1] ?? "/outside-the-prefix";
      const headers = new Headers(request.headers);
      for (const name of ["host", "accept-encoding"]) headers.delete(name);
      const isWorker = path.includes("service-worker");
      if (isWorker) for (const name of ["if-none-match", "if-modified-since"]) headers.delete(name);
      const reply = await fetch(venue.target + path, { method: request.method, headers, body: request.body });
      venue.log.push(`${reply.status} ${path}`);
      // A cookie changes the worker's text, as an upgrade would, but for one browser only.
      const version = `// ${headers.get("cookie")}`;
      const body = isWorker ? PATIENT + (await reply.text()) + version : await reply.blob();
      const passed = [...reply.headers].filter(([name]) => !/^content-(encoding|length)$/.test(name));
      return new Response(reply.status === 304 ? null : body, { status: reply.status, headers: passed });
    },
  });
  function stop() {
    venue.state = "down";
    return proxy.stop(true);
  }
  return Object.assign(venue, { root: proxy.url.origin + PREFIX, stop });
}

/** Talks 1 to 32 are on the hour from 09:00 to 16:00, in two rooms, on two days. */
const hourly = [SATURDAY, SUNDAY].flatMap((day) =>
  ["09", "10", "11", "12", "13", "14", "15", "16"].flatMap((hour) =>
    [1, 2].map((room) => ({
      title: `${day === SUNDAY ? "Sun" : "Sat"} ${hour} ${room === 1 ? "Hall" : "Annex"}`,
      ...{ day, start_time: `${hour}:00`, end_time: `${hour}:50`, room },
    })),
  ),
);
const ABSTRACT = "About **Kubernetes** in Zürich, and C++ at R&D, with [slides](https://decks.example/k)";
const TALKS = [
  ...hourly,
  { title: "Night owls", day: SUNDAY, start_time: "01:00", end_time: "02:30", room: 1 },
  { title: `Café ${MARKUP}`, abstract: ABSTRACT, track: "Cloud things", speakers: [1], day: SUNDAY },
];
/** Each query, and how many talks it finds. */
const QUERIES = {
  "q=kube+ZURICH+zoe+c%2B%2B": 1,
  "q=ernetes": 0,
  "q=decks+slides": 1,
  "q=strong": 0,
  "q=amp": 0,
  "q=cloud&fbclid=1": 1,
  [`q=&track=&room=2&day=${SUNDAY}`]: 7,
};

for (const target of RUNTIMES) {
  describe.skipIf(NO_BROWSER)(`an attendee [${target}]${NEEDS_BROWSER}`, () => {
    const open = browsing({ full: true });
    let venue, server, admin, page;

    const visit = (path, on = page) => on.goto(`${venue.root}/schedule${path}`);
    const setClock = (time) => page.clock.setFixedTime(new Date(`${time}+02:00`));
    const titles = (selector, on = page) => on.locator(`${selector} > a`).allTextContents();
    const shownDay = () => page.locator(".day:visible").getAttribute("id");
    const scrolled = () => page.evaluate(() => scrollY);
    const star = (title, on = page) => on.getByRole("button", { name: `Star ${title}` }).click();
    const starred = (on = page) => titles(".talk:has([aria-pressed=true])", on);
    const notices = (on = page) => on.locator(".notice").allTextContents().then(String);
    const isSaved = () => page.getByText("Saved for offline use").waitFor();

    beforeAll(async () => {
      venue = startVenue();
      server = await start(target, { env: { HALLWAY_PUBLIC_URL: venue.root } });
      venue.target = server.url;
      admin = new Client(server);
      admin.headers = (await server.guest.logIn("admin", PASSWORD)).headers;
      await admin.patch("/conference", {
        title: "Spring Days",
        timezone: "Europe/Berlin",
        colour: "#aa2266",
      });
      await admin.create("/room", [{ name: "Hall" }, { name: "Annex" }]);
      await admin.create("/v2/speaker", { name: "Zoë Park", bio: "Runs *clusters*" });
      await admin.create("/v2/talk", [...TALKS, { title: "Secret draft", status: "draft" }]);
      await admin.create("/talk/34/attachments", form({ title: "Slides", file: new File([PDF], "a.pdf") }));
      page = await open("about:blank", PHONE);
    });
    afterAll(() => Promise.all([venue.stop(), server.stop()]));

    test("the schedule opens on the present, and leaves going back to the browser", async () => {
      await setClock("2027-05-01T12:00");
      await visit("");
      expect([await shownDay(), await scrolled(), await titles(".running")]).toEqual([SATURDAY, 0, []]);
      await isSaved();
      // One visit takes a fixed number of requests, however many talks there are.
      expect(venue.log.filter((line) => /talk|speaker\//.test(line))).toEqual([]);

      await setClock(`${SUNDAY}T01:30`);
      await visit("?early");
      expect([await shownDay(), await titles(".running")]).toEqual([SATURDAY, ["Night owls"]]);

      await setClock(`${SUNDAY}T13:20`);
      await page.reload();
      const top = async () => (await page.locator(".running").first().boundingBox()).y;
      await eventually(async () => expect(await top()).toBeWithin(40, 350));
      await visit("");
      expect(await shownDay()).toBe(SUNDAY);
      expect(await titles(".running")).toEqual(["Sun 13 Hall", "Sun 13 Annex"]);
      expect(await titles(".talk.next")).toEqual(["Sun 14 Hall", "Sun 14 Annex"]);
      expect(await top()).toBeWithin(40, 350);
      await expectAccessible(page);

      await page.getByRole("link", { name: "Sat 15 May" }).click();
      await page.getByRole("link", { name: "Sat 15 Annex" }).scrollIntoViewIfNeeded();
      const left = await scrolled();
      await page.getByRole("link", { name: "Sat 15 Annex" }).click();
      await page.waitForURL(/talk\/14/);
      await page.goBack();
      await eventually(async () => expect([await shownDay(), await scrolled()]).toEqual([SATURDAY, left]));
      await page.goBack();
      await eventually(async () => expect(await shownDay()).toBe(SUNDAY));
      await page.goForward();
      await page.getByRole("link", { name: "On now" }).click();
      expect([await shownDay(), await titles(".talk:focus-within")]).toEqual([SUNDAY, ["Sun 13 Hall"]]);
    });

    test("Chromium would install it, with the conference's name and colour", async () => {
      const session = await page.context().newCDPSession(page);
      const { errors, data } = await session.send("Page.getAppManifest");
      expect([errors, JSON.parse(data)]).toMatchObject([
        [],
        { name: "Spring Days", theme_color: "#aa2266", start_url: `${venue.root}/schedule` },
      ]);
      const { installabilityErrors } = await session.send("Page.getInstallabilityErrors");
      // The tests' profiles are private ones, in which nothing is installed.
      expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
      const icon = await page.evaluate(async (url) => {
        const image = await createImageBitmap(await (await fetch(url)).blob());
        const canvas = new OffscreenCanvas(1, 1).getContext("2d");
        canvas.drawImage(image, 0, 0);
        return [image.width, image.height, ...canvas.getImageData(0, 0, 1, 1).data];
      }, `${venue.root}/schedule/icon-512.png`);
      expect(icon).toEqual([512, 512, 0xaa, 0x22, 0x66, 255]);
    });

    test("starred talks show their clashes, and what has changed since", async () => {
      // The last release kept only the ids.
      const { guid } = (await admin.get("/conference")).body;
      await page.evaluate((key) => localStorage.setItem(key, "27,29"), `hallway stars ${guid}`);
      await visit("");
      for (const title of ["Sun 14 Annex", "Sun 16 Hall"]) await star(title);
      expect(await page.locator(".star-note").allTextContents()).toEqual([
        "Clashes with Sun 14 Annex",
        "Clashes with Sun 14 Hall",
      ]);
      await visit("?room=1");
      await visit("/talk/27?lang=de");
      expect([await notices(), await page.locator(".star-note").textContent()]).toEqual([
        "",
        "Überschneidet sich mit Sun 14 Annex",
      ]);

      await visit("");
      await admin.patch("/talk/28", { start_time: "17:00", end_time: "17:30", room: 1 });
      await admin.patch("/talk/29", { status: "cancelled" });
      await admin.delete("/talk/31");
      await page.reload();
      await page.getByText("3 starred talks have changed").click();
      expect(await page.locator(".star-changes li").allInnerTexts()).toEqual([
        "Sun 15 Hall\nCancelled since you starred it",
        expect.stringMatching(
          /^Sun 14 Annex\nMoved from Sun.* 14:00–14:50, Annex to Sun.* 17:00–17:30, Hall$/,
        ),
        "Sun 16 Hall\nRemoved from the programme",
      ]);
      await expectAccessible(page);
      await page.getByRole("button", { name: "Got it" }).click();
      await page.reload();
      expect([await notices(), await page.locator(".star-note").count()]).toEqual(["", 0]);
    });

    test("a QR code adds the stars to those of a laptop abroad, which can show its own time", async () => {
      await page.getByRole("button", { name: "Send stars to another device" }).click();
      await expectAccessible(page);
      const { pixels, size } = await page.locator("dialog canvas").evaluate((code) => {
        const size = code.width * 3;
        const canvas = Object.assign(new OffscreenCanvas(size, size).getContext("2d"), {
          imageSmoothingEnabled: false,
        });
        canvas.drawImage(code, 0, 0, size, size);
        return { pixels: String(canvas.getImageData(0, 0, size, size).data), size };
      });
      const link = jsQR(Uint8ClampedArray.from(pixels.split(",")), size, size).data;
      expect(link).toBe(await page.getByRole("textbox", { name: "Link" }).inputValue());
      await page.keyboard.press("Escape");
      expect(await page.locator(".local-time").isVisible()).toBe(false);

      const laptop = await open("about:blank", {
        timezoneId: "America/Los_Angeles",
        serviceWorkers: "block",
      });
      await laptop.clock.setFixedTime(new Date("2027-05-01T12:00Z"));
      await visit(`#${SATURDAY}`, laptop);
      await star("Sat 09 Hall", laptop);
      await laptop.goto(`${link}-999`);
      await laptop.getByText("Added 3 stars. 1 is not in the programme.").waitFor();
      expect(await starred(laptop)).toEqual(["Sat 09 Hall", "Sun 14 Hall", "Sun 15 Hall", "Sun 14 Annex"]);

      await admin.patch("/talk/2", { start_time: "08:30" });
      await laptop.getByRole("button", { name: "Show my local time" }).click();
      await laptop.reload();
      const times = (id) => laptop.locator(`[data-id="${id}"] time`).allTextContents();
      expect([await times(1), await times(2)]).toEqual([
        ["00:00", "00:50"],
        ["Fri 23:30", "Sat 00:50"],
      ]);
      await visit("/talk/33", laptop);
      expect(await laptop.locator(".facts").innerText()).toMatch(
        /Saturday,? 15 May, 16:00–17:30 America\/Los Angeles/,
      );
      await laptop.getByRole("button", { name: "Show the conference's time" }).click();
      expect(await laptop.locator(".facts").innerText()).toMatch(
        /Sunday,? 16 May, 01:00–02:30 Europe\/Berlin/,
      );
      expect(laptop.faults).toEqual([]);
      await laptop.context().close();
    });

    test("neither another language nor an upgrade replaces the worker under an open page", async () => {
      const other = await open(`${venue.root}/schedule`, PHONE);
      const readWorkers = () =>
        other.evaluate(async () => {
          const { active, installing, waiting } = await navigator.serviceWorker.ready;
          return [active.scriptURL, installing?.state, waiting?.state];
        });
      const script = `${venue.root}/schedule/service-worker.js`;
      await other.locator(".kept").waitFor();
      await visit("/talk/1?lang=de", other);
      await other.locator(".kept").waitFor();
      expect(await readWorkers()).toEqual([script, undefined, undefined]);
      venue.state = "down";
      await visit("/talk/2?lang=de", other);
      expect(await other.locator("html[data-saved]").getAttribute("lang")).toBe("de");

      venue.state = "up";
      await other.context().addCookies([{ name: "upgraded", value: "yes", url: script }]);
      await eventually(async () => {
        await other.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()));
        expect(await readWorkers()).toEqual([script, undefined, "installed"]);
      });
      await other.reload();
      expect(await readWorkers()).toEqual([script, undefined, "installed"]);
      await other.context().close();
    });

    test("the copy is checked with an ETag, and holds only public pages", async () => {
      await visit("");
      await isSaved();
      venue.log.length = 0;
      await page.reload();
      await isSaved();
      expect(venue.log).toContain("304 /schedule/offline.json");
      expect((await page.goto(`${venue.root}/admin`)).fromServiceWorker()).toBe(false);
      expect((await server.guest.get("/schedule/offline.json")).text).not.toContain("Secret");
      expect((await admin.get("/schedule/offline.json")).text).not.toContain("Secret");
    });

    test("a network that hangs gives way to the copy, and the page says when there is a newer one", async () => {
      venue.state = "hanging";
      await visit("/talk/1");
      expect(await notices()).toStartWith("Offline.");
      await admin.patch("/talk/1", { title: "Opening" });
      venue.state = "up";
      await page.evaluate(() => dispatchEvent(new Event("online")));
      await page.getByText("The programme has changed.").waitFor();
      await page.getByRole("button", { name: "Reload" }).click();
      await page.getByRole("heading", { name: "Opening" }).waitFor();
      await isSaved();
    });

    test("a copy from before a starred talk was added does not call it removed", async () => {
      await page.clock.setFixedTime(Date.now() + 1000);
      const { id } = await admin.create("/v2/talk", { title: "Latecomer" });
      await visit(`/talk/${id}`);
      await page.getByRole("button", { name: "Star" }).click();
      venue.state = "down";
      await visit("");
      expect(await page.locator(".notice").allTextContents()).toEqual([expect.stringMatching(/^Offline/)]);
      venue.state = "up";
    });

    test("with the server stopped, pages, searches and stars are as they were with it", async () => {
      const paths = ["/talk/34", "/speaker/1", "/speakers"];
      const queries = Object.keys(QUERIES);
      async function readAll() {
        const seen = {};
        for (const path of paths) {
          await visit(path);
          seen[path] = [await page.title(), await page.locator("main > :not(.notices)").innerHTML()];
        }
        for (const query of queries) {
          await visit(`?${query}`);
          seen[query] = await titles(".talk");
        }
        return seen;
      }
      const online = await readAll();
      expect(queries.map((query) => online[query].length)).toEqual(Object.values(QUERIES));
      await isSaved();
      await Promise.all([venue.stop(), server.stop()]);
      expect(await readAll()).toEqual(online);

      await page.clock.setFixedTime(Date.now() + 3.5 * 3_600_000);
      await visit("/talk/34");
      expect(await notices()).toStartWith("Offline. Last updated 3 hours ago.");
      expect(await page.locator("h1").innerText()).toBe(`Café ${MARKUP}`);
      await page.getByRole("button", { name: "Star" }).click();
      await expectAccessible(page);
      await visit("?duration[gt]=60");
      await page.getByText("were left out: duration[gt]").waitFor();
      await page.getByRole("link", { name: "Starred (5)" }).click();
      await page.getByText("5 sessions found").waitFor();
      expect(await starred()).toHaveLength(5);
      expect((await visit("/talk/31")).status()).toBe(404);
      await expect(page.goto(`${venue.root}/schedule.json`)).rejects.toThrow("ERR_CONNECTION_REFUSED");
      expect(page.faults).toEqual([]);
    });
  });
}
