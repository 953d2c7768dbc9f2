import { beforeAll, describe, expect, test } from "bun:test";
import { browsing, expectAccessible, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectStatus, pluck } from "../support/client.ts";
import { logIn } from "../support/console.ts";
import {
  carryTalk,
  dragTalk,
  findCard,
  findHold,
  savesDone,
  scrollToSlot,
} from "../support/schedule-editor.ts";
import { eventually, suite } from "../support/suite.ts";

const [DAY, NEXT_DAY] = ["2027-05-14", "2027-05-15"];
const MARKUP = "Tags <b>stay</b> text";

describe.skipIf(NO_BROWSER)(`the schedule editor${NEEDS_BROWSER}`, () => {
  const open = browsing();

  // The cases share one page, and each goes on from the programme that the one before left.
  suite("for an organiser", { readOnly: true }, ({ server, guest, admin, runtime }) => {
    let at;
    let page;
    const ids = {};
    const rooms = {};
    const slot = (start_time, end_time, room, day = DAY) => ({
      day,
      start_time,
      end_time,
      room: rooms[room],
    });
    const planOf = async (title) => (await admin.read(`/v2/talk/${ids[title]}`)).planned;
    const detailsOf = (title) => findCard(page, title).getAttribute("aria-description");
    const plan = async (title, planned) =>
      expectStatus(await admin.patch(`/v2/talk/${ids[title]}`, { planned }), 200);
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    const hears = (text) => page.locator(".announcer").getByText(text).waitFor({ state: "attached" });

    beforeAll(async () => {
      at = await logIn((url, options) => open(url, { ...options, hasTouch: true }), server.url, "admin");
      page = at.page;
      await at.go("Schedule");
    });

    test("starts from nothing with a day and ordered rooms, and shows talks as they are added", async () => {
      await at.sees("There are no talks yet");
      await at.button("Add a day").click();
      await page.getByRole("dialog").getByLabel("Day").fill(DAY);
      await at.button("Add the day").click();
      await at.button("Rooms").click();
      for (const name of ["Annex", "Hall"]) {
        await page.getByLabel("New room").fill(name);
        await press("Enter");
        await at.sees(`${name} was added.`);
      }
      await at.button("Move Hall up").click();
      await at.sees("Hall is now number 1 of 2.");
      await page.getByLabel("New room").fill("Hall");
      await press("Enter");
      await page.locator("dialog .danger").waitFor();
      await press("Escape");
      const stored = await guest.list("/v2/room?sort=position");
      expect(pluck(stored, "name")).toEqual(["Hall", "Annex"]);
      expect(await page.locator(".rooms b").allInnerTexts()).toEqual(["Hall", "Annex"]);
      expect(await page.locator("[data-day]").count()).toBe(1);

      for (const { id, name } of stored) rooms[name] = id;
      const ada = await admin.create("/v2/speaker", { name: "Ada Exámple" });
      const talks = [
        { title: "Opening", ...slot("09:00", "09:30", "Hall"), speakers: [ada.id] },
        { title: "Flash", ...slot("11:00", "11:05", "Annex") },
        { title: "Called off", ...slot("12:00", "13:00", "Annex"), status: "cancelled" },
        { title: "Party", ...slot("00:30", "02:00", "Hall", NEXT_DAY) },
        { title: "Secret", status: "draft", speakers: [ada.id] },
        { title: MARKUP },
      ];
      for (const { id, title } of await admin.create("/v2/talk", talks).then((page) => page._embedded.talks))
        ids[title] = id;
      await at.heading("Unscheduled (2)").waitFor();
      expect(await detailsOf("Party")).toContain("Sat 15 May 00:30–02:00, Hall");
      await at.field("Find a talk").fill("example ADA");
      await at.heading("On the schedule (1)").waitFor();
      expect(await page.locator(".tray .card b").allInnerTexts()).toEqual(["Secret"]);
      await at.field("Find a talk").fill("");
    });

    test("places, moves, resizes and unschedules by mouse, in private, and shows clashes", async () => {
      await carryTalk(page, "Secret", { room: "Hall", time: "09:15" });
      await page.locator(".outline").getByText("The room is taken by “Opening”").waitFor();
      expect(await findCard(page, "Opening").getAttribute("data-mark")).toBe("in-the-way");
      await press("Escape");
      await page.mouse.up();
      expect(await planOf("Secret")).toBeNull();

      await dragTalk(page, "Secret", { room: "Annex", time: "09:15" });
      expect(await planOf("Secret")).toEqual(slot("09:15", "09:45", "Annex"));
      expect(await detailsOf("Opening")).toContain("Ada Exámple is also in “Secret”");
      await at.button("2 talks clash").waitFor();
      await dragTalk(page, "Flash", { room: "Annex", time: "12:30" });
      expect(await detailsOf("Flash")).toBe(
        "Fri 14 May 12:30–12:35, Annex. In public: Fri 14 May 11:00–11:05, Annex",
      );
      expect(await guest.read(`/v2/talk/${ids.Flash}`)).toMatchObject({ start_time: "11:00" });
      expect(await at.link("Release 2 changes…").getAttribute("href")).toBe("#release");
      await expectAccessible(page);

      await dragTalk(page, "Party", { room: "Annex", time: "23:30" });
      await dragTalk(page, "Party", { room: "Annex", time: "01:30" }, "bottom");
      expect(await planOf("Party")).toEqual(slot("23:30", "01:30", "Annex"));
      await dragTalk(page, "Flash", "unscheduled");
      expect(await planOf("Flash")).toEqual({ day: null, start_time: null, end_time: null, room: null });
      await dragTalk(page, "Flash", { room: "Annex", time: "11:00" });
      expect(await planOf("Flash")).toBeNull();

      for (let moves = 0; moves < 4; moves++) {
        await at.button("Undo").click();
        await savesDone(page);
      }
      expect(await planOf("Party")).toBeNull();
      expect(await planOf("Flash")).toEqual(slot("12:30", "12:35", "Annex"));
    });

    test("does the same by keyboard, and says what happens", async () => {
      await findCard(page, "Opening").focus();
      await press("ArrowRight", "Space");
      await hears("Picked up “Secret”. Fri 14 May 09:15–09:45, Annex. Ada Exámple is also in “Opening”.");
      await press("PageDown", "ArrowUp", "ArrowLeft", "Shift+ArrowDown");
      await hears("Fri 14 May 10:10–10:45, Hall. No clash.");
      await press("Space");
      await at.sees("Saved in the plan: “Secret”, Fri 14 May 10:10–10:45, Hall.");
      expect(await planOf("Secret")).toEqual(slot("10:10", "10:45", "Hall"));

      await press("Delete");
      await at.sees("“Secret”, unscheduled");
      await press("Space", "Escape");
      await hears("The move was cancelled.");
      await press("Control+z");
      await at.sees("Undone in the plan");
      await press("Enter");
      await page.getByRole("dialog").getByLabel("Day").fill(NEXT_DAY);
      await page.getByRole("dialog").getByLabel("Start").fill("16:07");
      if (runtime === "bun") await expectAccessible(page);
      await press("Enter");
      await at.sees("Saved in the plan: “Secret”, Sat 15 May 16:07–16:42, Hall");
      await page.locator("[data-talk]:focus").waitFor();
      await press("Space", "Shift+ArrowLeft", "Enter");
      await at.sees("Saved in the plan: “Secret”, Fri 14 May 16:07–16:42, Hall");
      expect(await planOf("Secret")).toEqual(slot("16:07", "16:42", "Hall"));
    });

    test("lifts a talk that a finger holds, and scrolls under one that swipes", async () => {
      const browser = await page.context().newCDPSession(page);
      const touch = (type, ...touchPoints) => browser.send("Input.dispatchTouchEvent", { type, touchPoints });
      const scrolled = () => page.locator(".sheet").evaluate((sheet) => sheet.scrollTop);

      await touch("touchStart", await findHold(page, MARKUP));
      await page.locator('[data-mark="held"]').waitFor();
      const { x, y } = await scrollToSlot(page, { room: "Hall", time: "14:00" });
      await touch("touchMove", { x, y: y + 60 });
      await touch("touchMove", { x, y });
      await touch("touchEnd");
      await at.sees(`Saved in the plan: “${MARKUP}”`);
      expect(await planOf(MARKUP)).toEqual(slot("14:00", "14:30", "Hall"));

      const from = await findHold(page, MARKUP);
      const before = await scrolled();
      // On a busy machine a swipe is as slow as a hold, so the timer that the press sets is run by hand.
      await page.evaluate(() => {
        const { setTimeout } = window;
        const keepTimer = (run) => void Object.assign(window, { endHold: run });
        const replaceTimers = (timers) => () => Object.assign(window, { setTimeout: timers });
        addEventListener("pointerdown", replaceTimers(keepTimer), { once: true, capture: true });
        addEventListener("pointerdown", replaceTimers(setTimeout), { once: true });
      });
      await touch("touchStart", { ...from, y: from.y + 15 });
      for (const pixels of [15, 45, 75]) await touch("touchMove", { ...from, y: from.y - pixels });
      await eventually(async () => expect(await scrolled()).toBeGreaterThan(before));
      await page.evaluate(() => {
        endHold();
        addEventListener("scrollend", () => Object.assign(window, { isAtRest: true }), true);
      });
      expect(await page.locator('[data-mark="held"]').count()).toBe(0);
      // A finger that is lifted would send the grid gliding.
      await touch("touchCancel");
      await page.waitForFunction(() => window.isAtRest);
      expect(await planOf(MARKUP)).toEqual(slot("14:00", "14:30", "Hall"));
    });

    test("scrolls while a talk is held at the grid's edge, and turns to the day that it is held over", async () => {
      await carryTalk(page, "Opening", { room: "Hall", time: "10:00" });
      const { x, y, height } = await page.locator(".sheet").boundingBox();
      await page.mouse.move(x + 150, y + height - 4);
      await page
        .locator(".outline")
        .getByText(/^(1[6-9]|2\d|0[0-3]):/)
        .waitFor();
      await at.button("Sat 15 May").hover();
      await page.getByRole("button", { name: "Sat 15 May", pressed: true }).waitFor();
      const target = await scrollToSlot(page, { room: "Annex", time: "10:00" });
      await page.mouse.move(target.x, target.y);
      await page.mouse.up();
      await savesDone(page);
      expect(await planOf("Opening")).toEqual(slot("10:00", "10:30", "Annex", NEXT_DAY));
      await findCard(page, "Opening").click();
      await at.button("Discard this change").click();
      await at.sees("“Opening”, Fri 14 May 09:00–09:30, Hall");
      expect(await planOf("Opening")).toBeNull();
    });

    test("shows a colleague's move, never overwrites one, and puts back what was not saved", async () => {
      await plan("Secret", slot("15:00", "15:30", "Annex"));
      await at.sees("Someone else moved “Secret”: Fri 14 May 15:00–15:30, Annex.");

      await carryTalk(page, "Secret", { room: "Hall", time: "17:00" });
      await plan("Secret", slot("16:00", "16:30", "Annex"));
      await page.mouse.up();
      await at.sees("someone else moved it first");
      expect(await detailsOf("Secret")).toContain("16:00–16:30, Annex");

      const path = `**/talk/${ids.Secret}`;
      /** Does something between the editor's read of the talk and its first write. */
      async function dragWhile(interfere, time) {
        let isFirst = true;
        await page.route(path, async (route) => {
          if (route.request().method() !== "PATCH" || !isFirst) return route.continue();
          isFirst = false;
          if ((await interfere()) === "fail") return route.abort();
          return route.continue();
        });
        await dragTalk(page, "Secret", { room: "Hall", time });
        await page.unroute(path);
      }
      await dragWhile(() => plan("Secret", slot("16:30", "17:00", "Annex")), "17:00");
      await at.sees("It is now: Fri 14 May 16:30–17:00, Annex.");
      expect(await planOf("Secret")).toEqual(slot("16:30", "17:00", "Annex"));
      await dragWhile(() => admin.patch(`/v2/talk/${ids.Secret}`, { abstract: "New" }), "17:00");
      expect(await planOf("Secret")).toEqual(slot("17:00", "17:30", "Hall"));
      await dragWhile(() => "fail", "18:00");
      await at.sees("“Secret” was put back. The server cannot be reached");
      expect(await detailsOf("Secret")).toContain("17:00–17:30, Hall");
      await dragWhile(() => admin.delete(`/v2/talk/${ids.Secret}`), "18:00");
      await at.sees("Someone else has deleted “Secret”.");
      expect(await findCard(page, "Secret").count()).toBe(0);
      await at.button("Dismiss").click();
    });

    test("edits the live schedule when told to", async () => {
      await page.getByLabel("Live schedule").check();
      await at.sees("Every move is public at once.");
      expect(await detailsOf("Flash")).toContain("11:00–11:05, Annex. Planned: Fri 14 May 12:30–12:35");
      await dragTalk(page, "Opening", { room: "Annex", time: "10:00" });
      expect(await guest.list("/v2/talk?title=Opening")).toMatchObject([slot("10:00", "10:30", "Annex")]);
      await dragTalk(page, "Opening", "unscheduled");
      expect(await guest.list("/v2/talk?title=Opening")).toMatchObject([{ day: null, starts_at: null }]);
      expect(await planOf("Opening")).toBeNull();
      expect(page.faults).toEqual([]);
      await page.close();
    });
  });
});
