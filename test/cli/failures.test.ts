import { Database } from "bun:sqlite";
import { describe, expect, test } from "bun:test";
import { once } from "node:events";
import { readFileSync, renameSync, statSync } from "node:fs";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { sqlite } from "../../src/platform/bun/index.ts";
import { expectProblem, expectStatus, PNG, pluck } from "../support/client.ts";
import { PASSWORD, run, scratch } from "../support/processes.ts";
import { eventually, startPrepared } from "../support/suite.ts";

async function ready(options = {}) {
  const server = await startPrepared("bun", options);
  return { ...server, admin: await server.guest.logIn("admin", PASSWORD) };
}

/** Sends a POST's head and the start of its body. `reply` is all that comes back. */
function begin({ url, admin }, start, length) {
  const socket = connect(Number(new URL(url).port), "127.0.0.1");
  socket.write(
    `POST /room HTTP/1.1\r\nHost: 127.0.0.1\r\nConnection: close\r\nAuthorization: ${admin.headers.authorization}\r\nContent-Type: application/json\r\nContent-Length: ${length}\r\n\r\n${start}`,
  );
  return { socket, reply: new Promise((resolve) => socket.once("data", (data) => resolve(String(data)))) };
}

const canMount =
  process.getuid?.() === 0 && (await run(["unshare", "-m", "true"]).catch(() => ({}))).code === 0;

describe.concurrent("when things go wrong", () => {
  test("SIGTERM lets a request in flight finish", async () => {
    const server = await ready();
    const { socket, reply } = begin(server, '{"name":', 15);
    await once(socket, "connect");
    // The server has seen the first request once it has answered a later one.
    await server.guest.get("/health");
    const exit = server.stop();
    await Bun.sleep(300);
    socket.write('"Late"}');
    expect(await reply).toStartWith("HTTP/1.1 201");
    expect(await exit).toBe(0);
  });

  test("a body that stalls times out, and one declared too large is refused before it is sent", async () => {
    const server = await ready();
    const [slow, large] = [begin(server, "{", 100), begin(server, "{", 3_000_000)];
    expect(await large.reply).toStartWith("HTTP/1.1 413");
    expect(await slow.reply).toStartWith("HTTP/1.1 408");
    for (const { socket } of [slow, large]) socket.destroy();
    await server.stop();
  });

  test("a malformed Host is a 400, and HTTP/1.0 may leave it out", async () => {
    const { url, stop } = await startPrepared("bun");
    const ask = (path, header) => {
      const socket = connect(Number(new URL(url).port), "127.0.0.1");
      socket.write(`GET ${path} HTTP/1.0\r\n${header}\r\n`);
      return text(socket);
    };
    for (const path of ["/room?page_size=1", "/now", "/schedule", "/health"]) {
      for (const host of ["a b", 'a"b', "[", "a/b", "a:99999", "x@y"])
        expect(await ask(path, `Host: ${host}\r\n`)).toMatch(
          /^HTTP\/1\.\d 400.*"The Host header is malformed"/s,
        );
      expect(await ask(path, "")).toMatch(/^HTTP\/1\.\d 200/);
    }
    expect(await ask("/", "")).toContain('"href":"http://localhost/room"');
    await stop();
  });

  test.if(process.platform === "linux")("closing one connection leaves the locks of another", async () => {
    const path = `${scratch()}/two.db`;
    const [first, second] = [sqlite(path), sqlite(path)];
    const { ino } = statSync(`${path}-shm`);
    first.close();
    expect(readFileSync("/proc/locks", "utf8")).toMatch(new RegExp(` ${process.pid} \\S+:${ino} `));
    second.close();
  });

  test("a locked database is a 503 for writes alone, logged as JSON by the request's id", async () => {
    const { admin, guest, folder, output, stop } = await ready({ env: { HALLWAY_LOG: "json" } });
    using other = new Database(`${folder}/hallway.db`);
    other.run("begin immediate");
    const waiting = admin.post("/room", { name: "A" });
    expectStatus(await guest.get("/room"), 200);
    const refused = await waiting;
    const { request_id } = expectProblem(refused, 503);
    expect([refused.headers.get("retry-after"), refused.headers.get("x-request-id")]).toEqual([
      "2",
      request_id,
    ]);
    await eventually(() =>
      expect(
        JSON.parse(
          output()
            .split("\n")
            .find((line) => line.includes(request_id)),
        ),
      ).toMatchObject({ status: 503, path: "/room", error: expect.stringContaining("locked") }),
    );
    other.run("rollback");
    expectStatus(await admin.post("/room", { name: "A" }), 201);
    await stop();
  });

  test("an absent database is a 503 until it is back", async () => {
    const { admin, guest, folder, stop } = await ready();
    await guest.read("/room");
    renameSync(`${folder}/hallway.db`, `${folder}/away.db`);
    expectProblem(await admin.post("/room", { name: "Would be lost" }), 503);
    await eventually(async () => [
      expectProblem(await guest.get("/health"), 503),
      expectProblem(await guest.get("/room"), 503),
    ]);
    renameSync(`${folder}/away.db`, `${folder}/hallway.db`);
    expectStatus(await admin.post("/room", { name: "Kept" }), 201);
    expect(pluck(await guest.list("/room"), "name")).toEqual(["Kept"]);
    await stop();
  });

  test.if(canMount)(
    `a full disk is a 503 until there is room${canMount ? "" : " (skipped: a small disk needs root and unshare)"}`,
    async () => {
      const folder = scratch();
      // The small disk exists only in the server's own view of the mounts.
      const wrapper = [
        "unshare",
        "-m",
        "sh",
        "-c",
        `mount -t tmpfs -o size=4m none ${folder} && exec "$@"`,
        "sh",
      ];
      const { admin, guest, pid, stop } = await ready({ folder, wrapper });
      const filler = `/proc/${pid}/root${folder}/filler`;
      await admin.create("/v2/speaker", { name: "Ada" });
      await run(["dd", "if=/dev/zero", `of=${filler}`, "bs=4k", "count=2000"]);
      expectProblem(await admin.patch("/speaker/1", { bio: "x".repeat(50_000) }), 503);
      expectProblem(await admin.put("/speaker/1/photo", PNG), 503);
      expect(await guest.read("/speaker/1")).toMatchObject({ bio: null, photo: null });
      await Bun.file(filler).delete();
      expectStatus(await admin.put("/speaker/1/photo", PNG), 200);
      await stop();
    },
  );
});
