import { describe, expect, test } from "bun:test";
import { applyAs, BLANK, OPEN } from "../builder/support.ts";
import { browsing, NEEDS_BROWSER, NO_BROWSER } from "../support/browser.ts";
import { expectProblem, expectStatus, pluck } from "../support/client.ts";
import { hallway, PASSWORD, scratch } from "../support/processes.ts";
import { eventually, RUNTIMES, start, startPrepared, suite } from "../support/suite.ts";

const STREAM = { accept: "text/event-stream" };

/** Opens a stream, and reads its opening. `next` gives the fields of the next block, or nothing at the end. */
async function listen({ url }, path = "/changes", headers = {}) {
  const closing = new AbortController();
  const response = await fetch(url + path, { headers: { ...STREAM, ...headers }, signal: closing.signal });
  expect(response.status).toBe(200);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let text = "";
  async function next() {
    while (!text.includes("\n\n")) {
      const { value, done } = await reader.read();
      if (done) return undefined;
      text += value;
    }
    const [block] = text.split("\n\n", 1);
    text = text.slice(block.length + 2);
    const fields = block.split("\n").map((line) => /^(\w*): ?(.*)$/.exec(line).slice(1));
    return block === ":" ? next() : Object.fromEntries(fields);
  }
  async function items(count) {
    const found = [];
    while (found.length < count) found.push(JSON.parse((await next()).data));
    return found;
  }
  return {
    headers: response.headers,
    opening: await next(),
    next,
    items,
    [Symbol.dispose]: () => closing.abort(),
  };
}

// Rolling the rows back would reuse cursors, which a real server never does.
suite("live changes", { readOnly: true }, ({ server, guest, admin }) => {
  const createTalk = (status = "confirmed") => admin.create("/v2/talk", { title: "A talk", status });

  test("a stream gives the items of /changes from now on, and nothing of a draft, even to an admin", async () => {
    await createTalk();
    using stream = await listen(server, "/v2/changes", { ...admin.headers, "accept-encoding": "gzip, br" });
    expect(Object.fromEntries(stream.headers)).toMatchObject({
      "content-type": "text/event-stream",
      "cache-control": "no-store, no-transform",
      "access-control-allow-origin": "*",
    });
    expect(stream.headers.has("content-encoding")).toBe(false);
    const draft = await createTalk("draft");
    await admin.delete(`/talk/${draft.id}`);
    const { id } = await createTalk();
    const event = await stream.next();
    const page = await guest.read(`/v2/changes?after=${stream.opening.id}`);
    expect(Object.keys(event)).toEqual(["id", "data"]);
    expect([JSON.parse(event.data)]).toEqual(page._embedded.changes);
    expect(page._links.next.href).toEndWith(`after=${event.id}`);
    await admin.patch(`/talk/${id}`, { status: "draft" });
    expect(await stream.items(1)).toMatchObject([{ resource: "talk", id, change: "gone" }]);
  });

  test("a client resumes from the opening id or any event's, and Last-Event-ID outranks after", async () => {
    using first = await listen(server);
    const rooms = Array.from({ length: 120 }, (_, index) => ({ name: `Room ${index}` }));
    expectStatus(await admin.post("/v2/room", rooms), 201);
    const expected = await guest.list(`/changes?after=${first.opening.id}`);
    expect(expected).toHaveLength(120);
    using byQuery = await listen(server, `/changes?after=${first.opening.id}`);
    const { id } = await byQuery.next();
    using byHeader = await listen(server, "/changes?after=0", { "last-event-id": id });
    using byTime = await listen(server, `/changes?since=${expected[0].at}`);
    expect(await first.items(120)).toEqual(expected);
    expect(await byHeader.items(119)).toEqual(expected.slice(1));
    expect(await byTime.items(120)).toEqual(expected);
  });

  test("a malformed id is a 400, HEAD ends, and a preflight allows the header", async () => {
    expectProblem(
      await guest.get("/changes", { ...STREAM, "last-event-id": "yesterday" }),
      400,
      /Last-Event-ID/,
    );
    expectProblem(await guest.get("/changes?after=yesterday", STREAM), 400, /after/);
    expect((await guest.send("HEAD", "/changes", undefined, STREAM)).type).toBe("text/event-stream");
    const { headers } = await guest.send("OPTIONS", "/changes", undefined, {
      origin: "https://screens.example",
      "access-control-request-method": "GET",
      "access-control-request-headers": "last-event-id",
    });
    expect(headers.get("access-control-allow-headers")).toBe("last-event-id");
  });

  test("an id from before a restore gets a reset, and then every record", async () => {
    await createTalk();
    const { opening, ...earlier } = await listen(server);
    earlier[Symbol.dispose]();
    expectStatus(await admin.put("/backup?force=true", await admin.read("/backup")), 200);
    using stream = await listen(server, "/changes", { "last-event-id": opening.id });
    expect(await stream.next()).toMatchObject({ event: "reset", id: "0" });
    const everything = await guest.list("/changes");
    expect(await stream.items(everything.length)).toEqual(everything);
  });
});

for (const target of RUNTIMES) {
  test(`a listener on a blank server hears a service that is built later [${target}]`, async () => {
    const server = await startPrepared(target, { env: BLANK });
    // On Bun another process makes the changes, so no request tells this one of the new definition.
    const other = target === "bun" ? await start(target, { env: BLANK, folder: server.folder }) : server;
    const admin = await other.guest.logIn("admin", PASSWORD);
    using stream = await listen(server);
    await applyAs(admin, {
      services: [{ name: "stand", fields: [{ name: "name", type: "text" }], access: OPEN }],
    });
    await admin.create("/stand", { name: "Books" });
    if (target === "worker") expect(await stream.next()).toBeUndefined();
    using resumed =
      target === "worker" ? await listen(server, `/changes?after=${stream.opening.id}`) : undefined;
    expect(await (resumed ?? stream).items(1)).toMatchObject([
      { resource: "stand", id: 1, change: "updated" },
    ]);
    await Promise.all([server.stop(), other.stop()]);
  });
}

describe.skipIf(!RUNTIMES.includes("bun"))("live changes on Bun", () => {
  const open = browsing();

  test("a listener over the limit gets a 503 until another leaves, and SIGTERM ends the streams", async () => {
    const server = await startPrepared("bun", { env: { HALLWAY_LISTENERS: "1" } });
    {
      using _ = await listen(server);
      const refusal = await server.guest.get("/changes", STREAM);
      expectProblem(refusal, 503, /listeners/);
      expect(refusal.headers.get("retry-after")).toBe("30");
    }
    using stream = await eventually(() => listen(server));
    const stopped = server.stop();
    // A stream that outlasted the drain would be cut off, and this read would throw.
    expect(await stream.next()).toBeUndefined();
    expect(await stopped).toBe(0);
  });

  test.skipIf(NO_BROWSER)(
    `a browser resumes after a restart, though it had heard nothing${NEEDS_BROWSER}`,
    async () => {
      const server = await startPrepared("bun");
      using site = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response("Another origin") });
      const page = await open(site.url.href);
      await page.evaluate(async (url) => {
        const heard = [];
        const source = new EventSource(`${url}/changes`);
        source.onmessage = ({ data }) => heard.push(JSON.parse(data));
        Object.assign(globalThis, { heard });
        await new Promise((resolve) => source.addEventListener("open", resolve));
      }, server.url);
      await server.stop();
      const sheet = `${scratch()}/talks.csv`;
      await Bun.write(sheet, "title,status\nWhile it was down,confirmed\n");
      expect((await hallway(["import", sheet, "--data", server.folder])).code).toBe(0);
      const again = await start("bun", { folder: server.folder, args: ["--port", new URL(server.url).port] });
      await page.waitForFunction("heard.length > 0");
      await (await again.guest.logIn("admin", PASSWORD)).create("/room", { name: "Afterwards" });
      await page.waitForFunction("heard.at(-1).resource === 'room'");
      const heard = await page.evaluate("heard");
      expect(pluck(heard, "resource")).toContain("talk");
      const everything = await again.guest.list("/changes");
      expect(heard).toEqual(everything.filter(({ resource }) => resource !== "conference"));
      await again.stop();
    },
  );
});
