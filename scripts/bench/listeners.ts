import assert from "node:assert/strict";
import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { dataOf } from "./data.ts";
import { median } from "./load.ts";
import { report } from "./report.ts";
import { hallway, logIn, post, type Server, seed } from "./servers.ts";

const LISTENERS = 5000;
const EDITS = 20;
/** Enough changes to fill both ends' socket buffers. */
const BACKLOG = 60_000;
const PATIENCE_MS = 90_000;

const patience = (): { signal: AbortSignal } => ({ signal: AbortSignal.timeout(PATIENCE_MS) });

/** A bare socket, since `fetch` limits its connections and reads ahead. */
async function listen({ url }: Server, path = "/changes"): Promise<{ socket: Socket; status: number }> {
  const { host, hostname, port } = new URL(url);
  const socket = connect(Number(port), hostname).setEncoding("latin1");
  socket.write(`GET ${path} HTTP/1.1\r\nHost: ${host}\r\nAccept: text/event-stream\r\n\r\n`);
  const [head] = await once(socket, "data", patience());
  return { socket, status: Number(head.split(" ")[1]) };
}

const hears = (socket: Socket, wanted: string): Promise<void> =>
  new Promise((resolve) => {
    let heard = "";
    socket.on("data", function read(text) {
      heard += text;
      if (!heard.includes(wanted)) return;
      socket.off("data", read);
      resolve();
    });
  });

async function crowd(): Promise<void> {
  await seed("listeners", dataOf(1000));
  const server = await hallway("listeners");
  const headers = await logIn(server);
  const sockets: Socket[] = [];
  while (sockets.length < LISTENERS) {
    for (const { socket, status } of await Promise.all(Array.from({ length: 100 }, () => listen(server)))) {
      assert.equal(status, 200);
      sockets.push(socket);
    }
  }
  const delays: number[] = [];
  for (let id = 1; id <= EDITS; id++) {
    const heard = Promise.all(sockets.map((socket) => hears(socket, `"resource":"room","id":${id},`)));
    const started = performance.now();
    await post(`${server.url}/room`, { name: `Room ${id}` }, headers);
    await Promise.race([
      heard,
      once(patience().signal, "abort").then(() => assert.fail("An edit was missed")),
    ]);
    delays.push(performance.now() - started);
  }
  const slowest = Math.max(...delays);
  report("An edit reaches the last of 5,000 listeners", [median(delays), 1000], "ms", "the limit", 1, true);
  report(`The same, the slowest of ${EDITS} edits`, [slowest, 1000], "ms", "the limit", 1, true);
  const megabytes = (server.peakMiB() * 2 ** 20) / 1e6;
  report("Peak memory with 5,000 listeners", [megabytes, 200], "MB", "the limit", 1, true);
  await server.stop();
  for (const socket of sockets) socket.destroy();
}

/** The server takes one listener, so it has dropped the first when it takes a second. */
async function stalled(): Promise<void> {
  const server = await hallway("stalled", { HALLWAY_LISTENERS: "1" });
  const headers = await logIn(server);
  for (let first = 0; first < BACKLOG; first += 1000) {
    const rooms = Array.from({ length: 1000 }, (_, index) => ({ name: `Room ${first + index}` }));
    await (await post(`${server.url}/room`, rooms, headers)).text();
  }
  const { socket } = await listen(server, "/changes?after=0");
  socket.pause().on("error", () => {});
  const started = performance.now();
  for (let status = 503; status === 503 && performance.now() - started < PATIENCE_MS; ) {
    await Bun.sleep(500);
    const second = await listen(server);
    second.socket.destroy();
    status = second.status;
  }
  const seconds = (performance.now() - started) / 1000;
  report("A listener that stops reading is dropped after", [seconds, 60], "s", "the limit", 1, true);
  socket.destroy();
  await server.stop();
}

export async function listeners(): Promise<void> {
  await crowd();
  await stalled();
}
